import {
  Collection,
  Column,
  ConcurrencyError,
  Inheritance,
  Key,
  KeyweaveError,
  Owned,
  PartialOf,
  Reference,
  type Related,
  RowVersion,
  SplitTable,
  Table,
  ValidationError,
  View,
} from '@keyweave/core';
import { createDatabase, make, modelError, target } from '../support';
import { writesIn } from './statements';

describe('[S1] an employee and their photo in one row', () => {
  class Employee {
    id = 0;
    name = '';
    @RowVersion() version = 0;
    @Reference(() => Photo, { nullable: true }) photo?: Related<Photo> | null;
  }
  @Table('employees')
  class Photo {
    @Key() employeeId = 0;
    @Reference(() => Employee) employee?: Employee;
    bytes = new Uint8Array();
    @Column({ type: 'string', nullable: true }) caption: string | null = null;
  }
  const photo = () => make(Photo, { bytes: new Uint8Array([1, 2]) });

  test('are written by one INSERT, and the bytes are read only when included', async () => {
    const { bare, context, save, record } = await createDatabase([Employee]);
    expect([await bare.tables(), await bare.columns('employees')]).toEqual([
      ['employees'],
      ['bytes?', 'caption?', 'id', 'name', 'version'],
    ]);
    const ann = make(Employee, { name: 'Ann', photo: photo() });
    expect(writesIn(await record(() => save(ann, make(Employee, { name: 'Bob' }))))).toEqual(
      // MySQL 8 promises no run of keys, so there each row has its own INSERT.
      Array(target.name === 'mysql' ? 2 : 1).fill('insert employees'),
    );
    expect(ann.photo?.employeeId).toBe(ann.id);

    const light = await record(() => context().set(Employee).toArray());
    expect(light.map(({ sql }) => sql).join()).not.toContain('bytes');
    const loaded = await context()
      .set(Employee)
      .include('photo')
      .orderBy((e) => e.name)
      .toArray();
    expect(loaded.map((employee) => employee.photo && [...employee.photo.bytes])).toEqual([[1, 2], null]);
    expect(await context().set(Photo).count()).toBe(1);
  });

  test('the photo is added, changed and removed later, and goes with its employee', async () => {
    const { bare, context, save } = await createDatabase([Employee]);
    await save(make(Employee, { name: 'Ann' }));
    const edit = async (change: (employee: Employee) => void) => {
      const db = context();
      change(await db.set(Employee).include('photo').single());
      await db.saveChanges();
      return (await context().set(Employee).include('photo').single()).photo;
    };
    expect(await edit((employee) => (employee.photo = photo()))).toMatchObject({ caption: null });
    expect(await edit((employee) => (employee.photo!.caption = 'smile'))).toMatchObject({ caption: 'smile' });
    expect(await edit((employee) => (employee.photo = photo()))).toMatchObject({ caption: null });
    expect(await edit((employee) => (employee.photo = null))).toBeNull();
    expect(await bare.rows('employees', 'name', 'bytes', 'caption')).toEqual([['Ann', null, null]]);

    await edit((employee) => (employee.photo = photo()));
    const db = context();
    db.remove(await db.set(Employee).single());
    await db.saveChanges();
    expect(await bare.count('employees')).toBe(0);
  });

  test('a photo cannot be added without an employee, or over another', async () => {
    const { bare, context, save } = await createDatabase([Employee]);
    const [ann, bob] = [make(Employee, { photo: photo() }), make(Employee)];
    await save(ann, bob);
    const add = (employeeId: number, caption = 'new') =>
      save(Object.assign(photo(), { employeeId, caption }));
    await expect(add(99)).rejects.toMatchObject({ kind: 'foreignKey' });
    await expect(add(ann.id)).rejects.toMatchObject({ kind: 'unique' });
    const db = context();
    (await db.set(Employee).find(ann.id))!.photo = Object.assign(photo(), { caption: 'unseen' });
    await expect(db.saveChanges()).rejects.toThrow(KeyweaveError);

    const rivals = await Promise.allSettled(['a', 'b', 'c'].map((caption) => add(bob.id, caption)));
    const winners = ['a', 'b', 'c'].filter((_, turn) => rivals[turn].status === 'fulfilled');
    expect((await bare.rows('employees', 'id', 'caption')).map(([, caption]) => caption)).toEqual([
      null,
      ...winners,
    ]);
  });

  test('a photo that is absent is not written through a ref', async () => {
    const { bare, context, save } = await createDatabase([Employee]);
    await save(make(Employee, { id: 1 }));
    const db = context();
    db.ref(Photo, 1).caption = 'of nothing';
    await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
    expect(await bare.rows('employees', 'caption')).toEqual([[null]]);
  });

  test('one row version guards both', async () => {
    const { context, save } = await createDatabase([Employee]);
    await save(make(Employee, { name: 'Ann', photo: photo() }));
    const [first, second, third] = [context(), context(), context()];
    const both = await first.set(Employee).include('photo').single();
    (await second.set(Photo).single()).caption = 'late';
    (await third.set(Employee).single()).name = 'late';

    both.photo!.caption = 'first';
    await first.saveChanges();
    await expect(second.saveChanges()).rejects.toThrow(ConcurrencyError);
    await expect(third.saveChanges()).rejects.toThrow(ConcurrencyError);
    both.name = 'Anne';
    await expect(first.saveChanges()).resolves.toMatchObject({ updated: 1 });
  });

  test('a required photo is NOT NULL, and must be there', async () => {
    const { bare, save } = await createDatabase([Employee], {
      configure: (model) => void model.entity(Employee).required('photo'),
    });
    expect(await bare.columns('employees')).toContain('bytes');
    await expect(save(make(Employee))).rejects.toThrow(ValidationError);
    const ann = make(Employee, { photo: photo() });
    const db = await save(ann);
    await expect(save(Object.assign(photo(), { employeeId: ann.id }))).rejects.toMatchObject({
      kind: 'unique',
    });
    ann.photo = Object.assign(photo(), { caption: 'new' });
    await db.saveChanges();
    ann.photo = null;
    await expect(db.saveChanges()).rejects.toThrow(ValidationError);
    expect(await bare.rows('employees', 'caption')).toEqual([['new']]);
  });

  test('an optional photo that could hold only nulls is refused', () => {
    const error = modelError([Employee], {
      configure: (model) => void model.entity(Photo).column('bytes', { nullable: true }),
    });
    expect(error.problems).toMatchObject([{ code: 'ambiguousAbsence', className: 'Photo' }]);
  });
});

test('[S1] entities that share a column must agree on it, and the one that leaves keeps it filled', async () => {
  class Order {
    id = 0;
    status = '';
    @Reference(() => Detail, { nullable: true }) detail?: Related<Detail> | null;
  }
  @Table('orders')
  class Detail {
    @Key() orderId = 0;
    @Reference(() => Order) order?: Order;
    status = '';
    note = '';
  }
  const { bare, save } = await createDatabase([Order]);
  await expect(save(make(Order, { status: 'a', detail: make(Detail, { status: 'b' }) }))).rejects.toThrow(
    /status/,
  );

  const order = make(Order, { status: 'a', detail: make(Detail, { status: 'a', note: 'n' }) });
  const db = await save(order);
  order.detail = null;
  await db.saveChanges();
  expect(await bare.rows('orders', 'status', 'note')).toEqual([['a', null]]);
});

test('[S2] one customer in three tables', async () => {
  @SplitTable('billing', ['vat'], { keyColumns: ['customer_no'] })
  @SplitTable('notes', ['note'], { optional: true })
  class Customer {
    id = 0;
    name = '';
    vat = '';
    @Column({ type: 'string', nullable: true }) note: string | null = null;
  }
  class Order {
    id = 0;
    @Reference(() => Customer, { onDelete: 'cascade' }) customer?: Customer;
  }
  const { bare, context, save, record } = await createDatabase([Order]);
  expect(await bare.foreignKeys('billing')).toEqual(['customer_no -> customers(id) cascade']);
  expect(await bare.foreignKeys('orders')).toEqual(['customer_id -> customers(id) cascade']);
  const customers = [
    make(Customer, { name: 'a', vat: '2' }),
    make(Customer, { name: 'b', vat: '1', note: 'slow' }),
  ];
  await save(...customers.map((customer) => make(Order, { customer })));
  expect(await bare.count('notes')).toBe(1);

  const db = context();
  const [b, a] = await db
    .set(Customer)
    .orderBy((c) => c.vat)
    .toArray();
  expect([a, b]).toStrictEqual(customers);
  expect(
    await db
      .set(Customer)
      .where((c) => c.note.isNull())
      .single(),
  ).toBe(a);
  const saved = async () => writesIn(await record(() => db.saveChanges()));
  a.vat = '3';
  expect(await saved()).toEqual(['update billing']);
  a.note = 'new';
  expect(await saved()).toEqual(['insert notes']);
  b.note = null;
  expect(await saved()).toEqual(['delete notes']);

  db.remove(a);
  await db.saveChanges();
  expect(
    await Promise.all(['customers', 'billing', 'notes', 'orders'].map((table) => bare.count(table))),
  ).toEqual([1, 1, 0, 1]);
});

describe('[S3] a light and a full class over one table', () => {
  class Author {
    id = 0;
    name = '';
  }
  class Article {
    id = 0;
    title = '';
    body = '';
    hidden = false;
    @RowVersion() version = 0;
    @Reference(() => Author) author?: Author;
  }
  @PartialOf(() => Article)
  class Headline {
    id = 0;
    title = '';
    @Reference(() => Author) author?: Author;
  }

  test('the light one is read and updated under the filters and version of the full one', async () => {
    const { bare, context, save, record } = await createDatabase([Headline], {
      configure: (model) => void model.entity(Article).filter('shown', (a) => a.hidden.not()),
    });
    expect(await bare.tables()).toEqual(['articles', 'authors']);
    const author = make(Author, { name: 'Ann' });
    await save(
      make(Article, { title: 'a', body: 'long', author }),
      make(Article, { title: 'b', hidden: true, author }),
    );
    await expect(save(make(Headline, { title: 'new', author: make(Author) }))).rejects.toThrow(/Headline/);

    const stale = context();
    (await stale.set(Article).single()).body = 'late';
    const db = context();
    const reading = await record(() => db.set(Headline).toArray());
    expect(reading[0].sql).not.toContain('body');
    const headline = await db.set(Headline).include('author').single();
    expect(headline.author.name).toBe('Ann');
    headline.title = 'c';
    await db.saveChanges();

    expect(await bare.rows('articles', 'title', 'body')).toEqual([
      ['b', ''],
      ['c', 'long'],
    ]);
    await expect(stale.saveChanges()).rejects.toThrow(ConcurrencyError);
  });

  test('with no stated relation, the error lists the ways to state one', () => {
    @Table('articles')
    class Stranger {
      id = 0;
    }
    expect(modelError([Article, Stranger]).message).toMatch(/@Table.*@PartialOf.*extend.*@Reference/);
  });
});

test('[S6] a view is read and referenced, with a key or with none', async () => {
  class Sale {
    id = 0;
    shop = '';
    amount = 0;
  }
  @View('shop_totals')
  class ShopTotal {
    @Key() shop = '';
    sales = 0;
  }
  @View('sale_lines')
  class SaleLine {
    saleId = 0;
    label = '';
    @Reference(() => Sale) sale?: Sale;
  }
  class Target {
    id = 0;
    @Reference(() => ShopTotal) total?: ShopTotal;
    @Reference(() => SaleLine, { principalKey: 'saleId' }) line?: SaleLine;
    totalShop = '';
    lineSaleId = 0;
  }
  const { bare, context, save } = await createDatabase([Target]);
  expect([await bare.tables(), await bare.foreignKeys('targets')]).toEqual([['sales', 'targets'], []]);
  await bare.execute('CREATE VIEW shop_totals AS SELECT shop, COUNT(*) AS sales FROM sales GROUP BY shop');
  await bare.execute('CREATE VIEW sale_lines AS SELECT id AS sale_id, shop AS label FROM sales');
  await save(
    make(Sale, { id: 1, shop: 'a', amount: 5 }),
    make(Sale, { id: 2, shop: 'a', amount: 7 }),
    make(Target, { totalShop: 'a', lineSaleId: 2 }),
  );

  const db = context();
  const target = await db
    .set(Target)
    .where((t) => t.total.sales.eq(2))
    .include('total')
    .include('line')
    .single();
  expect([target.total.sales, target.line.saleId]).toEqual([2, 2]);
  const lines = await db
    .set(SaleLine)
    .include('sale')
    .orderBy((l) => l.saleId)
    .toArray();
  expect(lines.map(({ sale }) => sale.amount)).toEqual([5, 7]);

  db.remove(lines[0].sale);
  await db.saveChanges();
  expect((await context().set(ShopTotal).find('a'))?.sales).toBe(1);
  target.total.sales = 9;
  await expect(db.saveChanges()).rejects.toThrow(/ShopTotal.*view/s);
});

test('[S7] a class with a further table is not taken for its subclass', async () => {
  @Inheritance('tpt')
  class Party {
    id = 0;
  }
  @SplitTable('wages', ['wage'])
  class Staff extends Party {
    wage = 0;
  }
  class Pilot extends Staff {}
  const { context, save } = await createDatabase([Party, Staff, Pilot]);
  const parties = [make(Party, { id: 1 }), make(Staff, { id: 2 }), make(Pilot, { id: 3 })];
  await save(...parties);
  expect(
    await context()
      .set(Party)
      .orderBy((p) => p.id)
      .toArray(),
  ).toStrictEqual(parties);
});

test.each(['tph', 'tpt', 'tpc'] as const)(
  '[S7] splitting under %s, with owned values, a composite key and a required cycle',
  async (strategy) => {
    class Address {
      town = '';
    }
    @Inheritance(strategy)
    @SplitTable('contacts', ['phone', 'home'], { keyColumns: ['t', 'n'] })
    class Person {
      @Key() tenant = 0;
      @Key() no = 0;
      phone = '';
      @Owned(() => Address) home = new Address();
      @RowVersion() version = 0;
    }
    @SplitTable('posts', ['office'])
    class Manager extends Person {
      @Reference(() => Office) office?: Related<Office>;
      @Owned(() => Address, { table: 'retreats', nullable: true }) retreat: Address | null = null;
      @Reference(() => Badge, { nullable: true }) badge?: Related<Badge> | null;
    }
    @Table(strategy === 'tph' ? 'people' : 'managers')
    class Badge {
      @Key() @Reference(() => Manager) manager?: Manager;
      code = '';
    }
    class Office {
      id = 0;
      @Reference(() => Manager) head?: Manager;
      @Collection(() => Manager) managers?: Manager[];
    }
    const { database, bare, context, save } = await createDatabase([Person, Manager]);
    const manager = make(Manager, {
      tenant: 1,
      no: 1,
      phone: '1',
      home: make(Address, { town: 'Leeds' }),
      retreat: make(Address, { town: 'Ely' }),
      badge: make(Badge, { code: 'x' }),
    });
    manager.office = make(Office, { head: manager });
    await save(manager, make(Person, { tenant: 1, no: 2, phone: '2' }));

    const db = context();
    const office = await db
      .set(Office)
      .where((o) => o.head.home.town.eq('Leeds'))
      .include('head.badge')
      .include('managers')
      .single();
    expect(office.managers).toEqual([office.head]);
    expect(office.head).toMatchObject({ phone: '1', retreat: { town: 'Ely' }, badge: { code: 'x' } });
    expect(await context().set(Badge).count()).toBe(1);

    office.head.retreat = null;
    office.head.badge!.code = 'y';
    await db.saveChanges();
    expect([await bare.count('retreats'), (await context().set(Badge).single()).code]).toEqual([0, 'y']);

    db.remove([office, ...(await db.set(Person).toArray())]);
    await db.saveChanges();
    for (const { name } of database.model.tables) expect([name, await bare.count(name)]).toEqual([name, 0]);
  },
);
