import { Column, DatabaseGenerated, Key, QueryError } from '@keyweave/core';
import { createDatabase, make, modelError } from '../support';

const UUID_V7 = /^[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;

const spellings = [
  [
    'id',
    'id',
    class Order {
      id = 0;
      note = '';
    },
  ],
  [
    'ID',
    'id',
    class Order {
      ID = 0;
      note = '';
    },
  ],
  [
    'orderId',
    'order_id',
    class Order {
      note = '';
      orderId = 0;
    },
  ],
  [
    'OrderID',
    'order_id',
    class Order {
      note = '';
      OrderID = 0;
    },
  ],
] as const;

test.each(spellings)(
  '[K1] an integer named %s is the key, and is generated',
  async (key, column, entityClass) => {
    const Order: new () => { note: string } = entityClass;
    const keyOf = (order: object) => Reflect.get(order, key) as number;
    const { bare, context, save } = await createDatabase([Order]);
    expect((await bare.table('orders')).primaryKey).toEqual([column]);

    const orders = ['first', 'second'].map((note) => make(Order, { note }));
    await save(...orders);
    expect(orders.map(keyOf)).toEqual([1, 2]);

    const db = context();
    const [first, second] = await db
      .set(Order)
      .orderBy((o) => o.note)
      .toArray();
    expect([first, second]).toStrictEqual(orders);
    expect(await db.set(Order).find(2)).toBe(second);
    expect(await db.set(Order).find(3)).toBeNull();
    first.note = 'changed';
    db.remove(second);
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 1 });
    expect(await bare.rows('orders', column, 'note')).toEqual([[1, 'changed']]);
  },
);

test('[K1] id is preferred to <class>Id', async () => {
  class Order {
    orderId = 0;
    id = 0;
  }
  const { bare, save } = await createDatabase([Order]);
  await save(make(Order, { orderId: 77 }));

  expect((await bare.table('orders')).primaryKey).toEqual(['id']);
  expect(await bare.rows('orders', 'id', 'order_id')).toEqual([[1, 77]]);
});

describe('a string key', () => {
  class Currency {
    currencyId = '';
    name = '';
  }

  test('[K1] is given by the user and compared exactly', async () => {
    const { bare, context, save } = await createDatabase([Currency]);
    expect((await bare.table('currencies')).primaryKey).toEqual(['currency_id']);
    const keys = ['gbp', 'GBP', 'gbp ', 'gbṕ'];
    await save(...keys.map((currencyId, place) => make(Currency, { currencyId, name: `n${place}` })));

    for (const [place, key] of keys.entries()) {
      expect(await context().set(Currency).find(key)).toEqual({ currencyId: key, name: `n${place}` });
    }
    const db = context();
    (await db.set(Currency).find('GBP'))!.name = 'pound';
    db.remove((await db.set(Currency).find('gbp'))!);
    await db.saveChanges();
    expect(await bare.rows('currencies', 'name', 'currency_id')).toEqual([
      ['n2', 'gbp '],
      ['n3', 'gbṕ'],
      ['pound', 'GBP'],
    ]);
  });

  test('[K1] cannot be used twice', async () => {
    const { bare, save } = await createDatabase([Currency]);
    await save(make(Currency, { currencyId: 'gbp' }));

    await expect(
      save(make(Currency, { currencyId: 'eur' }), make(Currency, { currencyId: 'gbp' })),
    ).rejects.toMatchObject({ name: 'ConstraintError', kind: 'unique' });
    expect(await bare.rows('currencies', 'currency_id')).toEqual([['gbp']]);
  });

  test('[K1] is not looked up by a value of another type', async () => {
    const { context, save } = await createDatabase([Currency]);
    await save(make(Currency, { currencyId: 'gbp' }));

    for (const key of [0, undefined, ['gbp'], { name: '' }]) {
      await expect(async () =>
        context()
          .set(Currency)
          .find(key as never),
      ).rejects.toThrow(QueryError);
    }
  });
});

test('[K1] a uuid key is generated as version 7, unless one is given', async () => {
  class Ticket {
    @Column({ type: 'uuid' }) id = '';
    title = '';
  }
  const { bare, context, save } = await createDatabase([Ticket]);
  expect((await bare.table('tickets')).primaryKey).toEqual(['id']);

  const given = '0b7e1c52-8f0a-4d0e-9c1b-5a3f2e6d7c88';
  const tickets = [
    make(Ticket, { title: 'a' }),
    make(Ticket, { title: 'b' }),
    make(Ticket, { id: given, title: 'c' }),
  ];
  await save(...tickets);
  expect(tickets.map((ticket) => ticket.id)).toEqual([
    expect.stringMatching(UUID_V7),
    expect.stringMatching(UUID_V7),
    given,
  ]);

  const db = context();
  const found = (await db.set(Ticket).find(given))!;
  expect(await db.set(Ticket).find(given.toUpperCase())).toBe(found);
  found.title = 'changed';
  db.remove((await db.set(Ticket).find(tickets[0].id))!);
  await db.saveChanges();
  expect(await bare.rows('tickets', 'title')).toEqual([['b'], ['changed']]);
});

test('[K1] zero is a real key where keys are not generated', async () => {
  class Floor {
    @Key() @DatabaseGenerated('none') id = 0;
    name = '';
  }
  const { bare, context, save } = await createDatabase([Floor]);
  await save(make(Floor, { id: 0, name: 'ground' }), make(Floor, { id: -1, name: 'cellar' }));

  const db = context();
  (await db.set(Floor).find(0))!.name = 'lobby';
  await db.saveChanges();
  expect(await bare.rows('floors', 'id', 'name')).toEqual([
    [-1, 'cellar'],
    [0, 'lobby'],
  ]);
});

test('[K1] every class with no key is named in one model error, with the remedy', () => {
  class Note {
    text = '';
  }
  class Memo {
    noteId = 0;
  }
  const { problems } = modelError([Note, Memo]);

  expect(problems.map((problem) => problem.className)).toEqual(['Note', 'Memo']);
  for (const { message } of problems) expect(message).toContain('@Key');
});
