import type { InheritanceStrategy, ModelBuilder } from '@keyweave/core';
import { failureOf, make } from '../support';
import { createWorkshop, refusalOf } from './workshop';

class Payment {
  id = 0;
  amount = 0;
}
class Card extends Payment {
  digits = '';
}
class GoldCard extends Card {
  points = 0;
}
class Transfer extends Payment {
  iban = '';
}
class Refund {
  id = 0;
  paymentId = 0;
  payment?: Payment;
}

type Storage = InheritanceStrategy | 'json';

function stored(storage: Storage, abstract: boolean) {
  const configure = (model: ModelBuilder) => {
    const payment = model.entity(Payment);
    if (storage === 'json') payment.inheritance('tph', { json: 'details' });
    else payment.inheritance(storage);
    if (abstract) payment.abstract();
    model.entity(Refund).reference('payment', () => Payment, { onDelete: 'cascade' });
  };
  return [[Payment, Card, GoldCard, Transfer, Refund], { configure }] as Parameters<Workshop['at']>;
}

type Workshop = Awaited<ReturnType<typeof createWorkshop>>;

describe.each([
  ['an abstract', true],
  ['a concrete', false],
])('under %s base', (_, abstract) => {
  // Up and then down, this tour takes every way between the strategies.
  test('[M6] a hierarchy moves between TPH, TPT and TPC with its rows, up and down', async () => {
    const { at } = await createWorkshop();
    const versions = (['tph', 'tpt', 'tpc', 'tph', 'json', 'tpc'] as const).map((each) =>
      at(...stored(each, abstract)),
    );
    await versions[0].migrate();
    const payments = [
      make(Card, { amount: 1, digits: '4242' }),
      make(GoldCard, { amount: 2, digits: '1111', points: 7 }),
      make(Transfer, { amount: 3, iban: "GB'1" }),
      ...(abstract ? [] : [make(Payment, { amount: 4 })]),
    ];
    await versions[0].save(...payments, make(Refund, { payment: payments[1] }));
    let lastKey = 0;

    const expectRows = async ({ context }: (typeof versions)[number]) => {
      const found = await context()
        .set(Payment)
        .orderBy((p) => p.amount)
        .toArray();
      expect(found).toStrictEqual(payments);
      expect((await context().set(Refund).include('payment').single()).payment).toStrictEqual(payments[1]);
      // The key of a deleted row is never given out again.
      const [db, passing] = [context(), make(Transfer, { iban: 'x' })];
      db.add(passing);
      await db.saveChanges();
      expect(passing.id).toBeGreaterThan(Math.max(lastKey, payments.length));
      lastKey = passing.id;
      db.remove(passing);
      await db.saveChanges();
    };
    await expectRows(versions[0]);
    for (const version of versions.slice(1)) {
      await version.migrate();
      await expectRows(version);
    }
    await versions[5].expectFreshSchema();
    for (const version of versions.slice(0, -1).reverse()) {
      await version.migrator.down();
      expect(await version.migrator.drift()).toEqual([]);
      await expectRows(version);
    }
    await versions[0].expectFreshSchema();
  }, 120_000);
});

test('[M6] a row that belongs to no class stops a move, and can be mended', async () => {
  const { at, bare } = await createWorkshop();
  await at(...stored('tph', true)).migrate();
  await bare.execute(`INSERT INTO payments (id, discriminator, amount, iban) VALUES (1, 'Wire', 5, 'DE1')`);
  const { migrator } = at(...stored('tpc', true));
  await migrator.add('tpc');
  expect((await failureOf(migrator.up())).message).toMatch(/payments has rows that belong to no class/);
  await bare.execute(`UPDATE payments SET discriminator = 'Transfer'`);
  await migrator.up();
  expect(await bare.rows('transfers', 'id', 'amount', 'iban')).toEqual([[1, 5, 'DE1']]);
});

test("[M6] rows are not taken from under another program's foreign key", async () => {
  const { at, bare } = await createWorkshop();
  const before = at(...stored('tph', false));
  await before.migrate();
  await before.save(make(Card, { digits: '1' }));
  await bare.execute(`CREATE TABLE receipts (payment_id INT, FOREIGN KEY (payment_id) REFERENCES payments (id) ON DELETE CASCADE);
    INSERT INTO receipts VALUES (1)`);
  const { migrator } = at(...stored('tpc', false));
  await migrator.add('tpc');
  expect((await failureOf(migrator.up())).message).toMatch(/receipts references rows that leave payments/);
  expect(await bare.count('receipts')).toBe(1);
});

describe('splitting', () => {
  class Address {
    town = '';
  }
  class Customer {
    id = 0;
    name = '';
    vatNumber = '';
    note: string | null = null;
    seat = new Address();
    photo?: Photo | null;
  }
  class Photo {
    customerId = 0;
    customer?: Customer;
    bytes = new Uint8Array();
  }
  const mapped = (shape: (model: ModelBuilder) => void) => ({
    configure(model: ModelBuilder) {
      model
        .entity(Customer)
        .column('note', { type: 'string', nullable: true })
        .owned('seat', () => Address)
        .reference('photo', () => Photo, { nullable: true });
      model
        .entity(Photo)
        .key('customerId')
        .reference('customer', () => Customer);
      shape(model);
    },
  });

  test('[M6] an entity is split and joined, and two entities come to share a row, up and down', async () => {
    const { at, bare } = await createWorkshop();
    const versions = [
      mapped(() => {}),
      mapped((model) => {
        model
          .entity(Customer)
          .splitTable('billing', ['vatNumber'], { keyColumns: ['customer_no'] })
          .splitTable('notes', ['note'], { optional: true });
        model.entity(Photo).table('customers');
      }),
      mapped((model) =>
        model
          .entity(Customer)
          .splitTable('billing', ['note', 'name'])
          .owned('seat', () => Address, { table: 'seats' }),
      ),
    ].map((options) => at([Customer, Photo], options));
    await versions[0].migrate();
    await versions[0].save(
      make(Customer, { name: 'A', vatNumber: 'v1', note: 'n', seat: make(Address, { town: 'Leeds' }) }),
      make(Customer, { name: 'B', vatNumber: 'v2', photo: make(Photo, { bytes: Uint8Array.of(0, 255) }) }),
    );
    const read = async ({ context }: (typeof versions)[number]) =>
      (
        await context()
          .set(Customer)
          .include('photo')
          .orderBy((c) => c.name)
          .toArray()
      ).map(({ photo, ...rest }) => [rest, photo?.bytes]);
    const expected = await read(versions[0]);

    await versions[1].migrate();
    expect(await read(versions[1])).toEqual(expected);
    expect(await bare.tables()).toEqual(['billing', 'customers', 'keyweave_migrations', 'notes']);
    expect(await bare.rows('notes', 'note')).toEqual([['n']]);
    await versions[2].migrate();
    expect(await read(versions[2])).toEqual(expected);
    await versions[2].expectFreshSchema();
    for (const version of [versions[1], versions[0]]) {
      await version.migrator.down();
      expect(await version.migrator.drift()).toEqual([]);
      expect(await read(version)).toEqual(expected);
    }
  });
});

test('[M6] every type keeps its value on the way into JSON and out again', async () => {
  class Thing {
    id = 0;
  }
  class Sample extends Thing {}
  const values = {
    string: ['string', 'a "b" \\ \u{1F600} '],
    bigint: ['bigint', 2n ** 62n + 1n],
    double: ['double', 0.1 + 0.2],
    decimal: ['decimal', '-12345678901234.50'],
    boolean: ['boolean', true],
    datetime: ['datetime', new Date('2026-03-08T07:30:00.120Z')],
    date: ['date', '2026-03-08'],
    time: ['time', '02:30:00'],
    uuid: ['uuid', '01890a5d-ac96-774b-bcce-b302099a8057'],
    bytes: ['bytes', Uint8Array.of(0, 200)],
    json: ['json', { a: [1, null] }],
    list: ['string', ['x', 'y,z']],
  };
  const { at } = await createWorkshop();
  const [columns, json] = [undefined, { json: 'details' }].map((options) =>
    at([Thing, Sample], {
      configure(model) {
        model.entity(Thing).inheritance('tph', options);
        const sample = model.entity<Record<string, unknown>>(Sample as never);
        for (const [name, [type]] of Object.entries(values))
          sample.column(name, { type: type as never, array: name === 'list', nullable: true });
      },
    }),
  );
  const full = Object.assign(
    new Sample(),
    Object.fromEntries(Object.entries(values).map(([name, [, value]]) => [name, value])),
  );
  const blank = Object.assign(
    new Sample(),
    Object.fromEntries(Object.keys(values).map((name) => [name, null])),
  );
  const read = ({ context }: typeof json) =>
    context()
      .set(Sample)
      .orderBy((s) => s.id)
      .toArray();
  await columns.migrate();
  await columns.save(full, blank);
  await json.migrate();
  expect(await read(json)).toEqual([full, blank]);
  await json.migrator.down();
  expect(await read(columns)).toEqual([full, blank]);
});

test('[M6] a class gains subclasses, a subclass is renamed, and one is removed only with consent', async () => {
  const { at, bare } = await createWorkshop();
  const alone = at([Payment]);
  await alone.migrate();
  await alone.save(make(Payment, { amount: 1 }));
  const family = at([Payment, Card, Transfer]);
  await family.migrate();
  await family.save(make(Card, { amount: 2, digits: '42' }), make(Transfer, { amount: 3 }));

  class CreditCard extends Payment {
    digits = '';
    holder = '';
  }
  const renamed = at([Payment, CreditCard, Transfer]);
  const refusal = await refusalOf(renamed.migrator.add('rename'));
  expect(refusal.likelyRenames[0]).toEqual({ kind: 'class', from: 'Card', to: 'CreditCard' });
  await renamed.migrate({ renames: { Card: 'CreditCard' } });
  expect(await renamed.context().set(CreditCard).single()).toMatchObject({ digits: '42', holder: '' });

  const fewer = at([Payment, CreditCard]);
  expect((await refusalOf(fewer.migrator.add('fewer'))).losses.map(({ subject }) => subject)).toEqual([
    'payments.iban',
    'Transfer',
  ]);
  await fewer.migrate({ allowDataLoss: true });
  expect(await bare.rows('payments', 'amount', 'discriminator')).toEqual([
    [1, 'Payment'],
    [2, 'CreditCard'],
  ]);
});
