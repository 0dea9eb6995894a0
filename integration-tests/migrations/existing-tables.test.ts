import {
  Check,
  Column,
  DatabaseGenerated,
  Index,
  Key,
  Reference,
  sql,
  Table,
  type ModelBuilder,
  type Related,
} from '@keyweave/core';
import { byFamily, failureOf, make, testOn } from '../support';
import { createWorkshop, schemaOf } from './workshop';

function shop(more: (model: ModelBuilder, classes: { Order; Line }) => unknown = () => {}) {
  @Check<Order>('sane', (order) => order.total.gte(0))
  @Index<Order>(['code'], { unique: true, name: 'open_codes', where: (order) => order.state.eq('open') })
  class Order {
    id = 0;
    @Column({ length: 10 }) code = '';
    @Column({ enum: ['open', 'paid'], default: 'open' }) state = 'open';
    total = 0;
  }
  class Line {
    id = 0;
    orderId = 0;
    @Reference(() => Order, { onDelete: 'cascade' }) order?: Related<Order>;
  }
  return {
    Order,
    Line,
    model: [[Order, Line], { configure: (model) => more(model, { Order, Line }) }] as [never, never],
  };
}

async function openShop() {
  const workshop = await createWorkshop();
  const { Order, Line, model } = shop();
  const first = workshop.at(...model);
  await first.migrate();
  await first.save(make(Line, { order: make(Order, { code: 'a', total: 5 }) }));
  return { ...workshop, first, next: (more: Parameters<typeof shop>[0]) => workshop.at(...shop(more).model) };
}

testOn('sqlite')('[M4] a rebuild keeps child rows, the counter, and all that others have added', async () => {
  const { bare, next } = await openShop();
  await bare.execute(`
    INSERT INTO orders (id, code, total) VALUES (50, 'gone', 0); DELETE FROM orders WHERE id = 50;
    ALTER TABLE orders ADD theirs TEXT COLLATE NOCASE DEFAULT 'x' CHECK (theirs <> '');
    CREATE TABLE audit (code TEXT, order_id INTEGER REFERENCES orders ON DELETE CASCADE);
    INSERT INTO audit VALUES ('old', 1);
    CREATE INDEX by_lower ON orders (lower(code)) WHERE total > 1;
    CREATE VIEW totals AS SELECT code, total FROM orders;
    CREATE TRIGGER audited AFTER INSERT ON orders BEGIN INSERT INTO audit VALUES (new.code, new.id); END;
    CREATE TRIGGER through INSTEAD OF DELETE ON totals BEGIN DELETE FROM orders WHERE code = old.code; END`);
  const others = () => bare.query(`SELECT sql FROM sqlite_schema WHERE name <> 'orders' ORDER BY name`);
  const before = await others();
  const { migrator } = next((model, { Order }) =>
    model.entity<Record<string, unknown>>(Order).column('total', { type: 'double' }),
  );
  await migrator.add('double');
  await migrator.up();

  expect(await others()).toEqual(before);
  expect(await bare.count('lines')).toBe(1);
  await bare.execute(`INSERT INTO orders (code, total) VALUES ('b', 1.5)`);
  expect(await bare.rows('audit', 'code', 'order_id')).toEqual([
    ['b', 51],
    ['old', 1],
  ]);
  expect(await bare.query(`SELECT total FROM orders WHERE theirs = 'X' ORDER BY id`)).toEqual([
    { total: 5 },
    { total: 1.5 },
  ]);
  await expect(bare.execute(`UPDATE orders SET theirs = ''`)).rejects.toThrow(/CHECK/);
  await bare.execute('DELETE FROM orders WHERE id = 51');
  await expect(bare.execute(await migrator.script({ from: 'double', to: 'change' }))).rejects.toThrow(
    /a script would lose/,
  );
});

testOn('sqlite')(
  '[M4] a rebuild that would break a view or leave a row dangling is rolled back',
  async () => {
    const { bare, first, write } = await openShop();
    await bare.execute('CREATE VIEW owners AS SELECT order_id FROM lines');
    write(
      '9_drop',
      `m.dropForeignKey('lines', 'fk_lines_order_id'); m.dropIndex('lines', 'ix_lines_order_id'); m.dropColumn('lines', 'order_id')`,
    );
    expect((await failureOf(first.migrator.up())).message).toMatch(/would break the view owners/);
    write('9_drop', `m.dropCheck('orders', 'sane'); m.delete('orders', { id: 1 })`);
    expect((await failureOf(first.migrator.up())).message).toMatch(
      /Rows of lines would reference rows that do not exist/,
    );
    expect(await first.migrator.drift()).toEqual([]);
    await expect(first.context().execute(sql`INSERT INTO lines (order_id) VALUES (9)`)).rejects.toMatchObject(
      { kind: 'foreignKey' },
    );
  },
);

test('drift lists what was changed by hand, and not what is beyond the model', async () => {
  const { bare, first, next } = await openShop();
  await bare.execute(`CREATE TABLE theirs (id INT); CREATE VIEW codes AS SELECT code FROM orders`);
  expect(await first.migrator.drift()).toEqual([]);

  const other = next((model, { Order, Line }) => {
    model
      .entity<Record<string, unknown>>(Order)
      .column('total', { type: 'double' })
      .column('code', { nullable: true });
    model
      .entity<Record<string, unknown>>(Order)
      .column('state', { enum: ['open', 'lost'], default: 'lost' })
      .column('note', { type: 'string' })
      .index(['total']);
    model
      .entity<Record<string, unknown>>(Line)
      .reference('order' as never, () => Order, { onDelete: 'restrict' });
  });
  await bare.execute('ALTER TABLE orders ADD extra INT; CREATE INDEX by_extra ON orders (extra)');
  expect((await other.migrator.drift()).map(({ kind, subject }) => `${kind} ${subject}`).sort()).toEqual(
    expect.arrayContaining([
      'different lines.fk_lines_order_id',
      'different orders.ck_orders_state_values',
      'different orders.code',
      'different orders.state',
      'different orders.total',
      'extra orders.by_extra',
      'extra orders.extra',
      'missing orders.ix_orders_total',
      'missing orders.note',
    ]),
  );
  class Invoice {
    id = 0;
  }
  const { at } = await createWorkshop(bare);
  expect(await at([Invoice]).migrator.drift()).toEqual([
    { kind: 'missing', subject: 'invoices', message: 'The table invoices is missing.' },
  ]);
});

test('an existing schema is changed under its own names, and keeps what the model cannot say', async () => {
  const { bare, at } = await createWorkshop();
  const [key, collation] = byFamily({
    sqlite: ['INTEGER PRIMARY KEY', 'COLLATE NOCASE'],
    postgres: ['serial PRIMARY KEY', 'COLLATE "POSIX"'],
    mysql: ['INT AUTO_INCREMENT PRIMARY KEY', "COLLATE latin1_swedish_ci COMMENT 'it''s kept'"],
  });
  await bare.execute(`
    CREATE TABLE "Shelf" (id ${key}, label VARCHAR(5) ${collation} NOT NULL CHECK (label <> 'no'), code INT NOT NULL UNIQUE);
    CREATE TABLE "Book" (id ${key}, shelf_id INT NOT NULL, FOREIGN KEY (shelf_id) REFERENCES "Shelf" (id) ON UPDATE CASCADE);
    CREATE INDEX odd_name ON "Book" (shelf_id);
    INSERT INTO "Shelf" (label, code) VALUES ('a', 1); INSERT INTO "Book" (shelf_id) VALUES (1)`);
  function library(changed: boolean) {
    @Table('Shelf')
    class Shelf {
      @Column({ type: changed ? 'long' : 'int' }) id = 0;
      @Column({ length: changed ? 50 : 5, nullable: changed }) label: string = '';
      code = 0;
    }
    @Table('Book')
    class Book {
      id = 0;
      @Reference(() => Shelf, { index: !changed }) shelf?: Related<Shelf>;
    }
    return at([Book], {
      configure: (model) => changed || model.entity(Shelf).index(['code'], { unique: true }),
    });
  }
  const before = library(false);
  expect(await before.migrator.drift()).toEqual([]);
  await before.migrator.add('initial');
  await before.migrator.baseline();
  const kept = async () => {
    const { collation, options } = (await schemaOf(bare)).tables.Shelf['columns'].label;
    return { collation, options };
  };
  const original = await kept();

  await library(true).migrate();
  expect(await kept()).toEqual(original);
  await expect(bare.execute(`UPDATE "Shelf" SET label = 'no'`)).rejects.toThrow();
  await bare.execute(
    `UPDATE "Shelf" SET id = 5000000000; INSERT INTO "Shelf" (label, code) VALUES (NULL, 1)`,
  );
  expect(await bare.rows('Book', 'shelf_id')).toEqual([[5000000000]]);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('an identity may be the second part of an existing key', async () => {
  const { bare, at } = await createWorkshop();
  const numbered = byFamily({ sqlite: '', postgres: 'serial', mysql: 'INT AUTO_INCREMENT' });
  const index = byFamily({ sqlite: '', postgres: '); CREATE INDEX ON seats (b', mysql: ', KEY (b)' });
  await bare.execute(`CREATE TABLE seats (a INT, b ${numbered}, PRIMARY KEY (a, b)${index})`);
  class Seat {
    @Key() a: number = 0;
    @Key() @DatabaseGenerated('identity') @Index() b: number = 0;
  }
  const { migrator, save } = at([Seat]);
  await migrator.add('initial');
  await migrator.baseline();
  await save(make(Seat, { a: 7 }), make(Seat, { a: 7 }));
  expect(await bare.rows('seats', 'b')).toEqual([[1], [2]]);
});
