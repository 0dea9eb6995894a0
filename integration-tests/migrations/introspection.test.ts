import type { LiveSchema } from '@keyweave/core/driver';
import { introspect } from '@keyweave/migrations';
import { byFamily, createSandbox, testOn } from '../support';
import { LEGACY_SCHEMA } from './legacy-schema';

let schema: LiveSchema;
const table = (name: string) => schema.tables.find((each) => each.name === name)!;
const column = (name: string) => table('Order Head').columns.find((each) => each.name === name)!;

beforeAll(async () => {
  const bare = await createSandbox();
  await bare.execute(LEGACY_SCHEMA);
  schema = await introspect(bare.driver());
});

test('tables, keyless tables and views are told apart', () => {
  expect(schema.tables.map(({ name, kind, primaryKey }) => [name, kind, primaryKey?.columns]).sort()).toEqual(
    [
      ['Order Head', 'table', ['OrderID']],
      ['codes', 'view', undefined],
      ['lines', 'table', ['place', 'order_id']],
      ['log', 'table', undefined],
    ],
  );
  expect(table('codes').columns).toMatchObject([{ name: 'Code', type: { kind: 'string', length: 12 } }]);
});

test('columns have their types, defaults and ways of being generated', () => {
  expect(column('OrderID')).toMatchObject({ identity: true, nullable: false });
  expect(column('OrderID').type).toEqual({ kind: 'int' });
  expect(column('note').type).toEqual({ kind: 'string', length: 40 });
  expect(column('note')).toMatchObject({ nullable: true, default: "it's, (odd)" });
  expect(column('total')).toMatchObject({
    type: { kind: 'decimal', precision: 8, scale: 2 },
    default: '1.50',
  });
  expect(column('placed').type.kind).toBe('datetime');
  expect(column('placed').defaultSql).toMatch(/now|current_timestamp/i);
  expect(column('doubled').computedSql).toMatch(/\* 2/);
});

test('keys, indexes and checks are found whether or not they have names', () => {
  const { alternateKeys, indexes, checks } = table('Order Head');
  const uniques = [...alternateKeys, ...indexes.filter(({ unique, where }) => unique && !where)];
  expect(uniques.map(({ columns }) => columns)).toEqual([['Code']]);
  expect(checks).toMatchObject([{ predicate: { parts: [expect.stringMatching(/total.? >= \(?0/)] } }]);
  expect(table('lines')).toMatchObject({
    indexes: [{ name: 'by_order', columns: ['order_id'], unique: false }],
    checks: [{ name: 'positive place' }],
    foreignKeys: [
      {
        columns: ['order_id'],
        principal: { name: 'Order Head' },
        principalColumns: ['OrderID'],
        onDelete: 'cascade',
      },
    ],
  });
});

test('what no model can describe is listed', () => {
  expect(schema.unmapped.map(({ kind, table, reason }) => `${table.name}: ${kind} ${reason}`).sort()).toEqual(
    [
      'Order Head: trigger is a trigger',
      'lines: option has ON UPDATE CASCADE',
      ...byFamily({
        sqlite: [
          'Order Head: index indexes an expression',
          'lines: constraint is a foreign key with ON DELETE SET DEFAULT',
          'search: table is a virtual table',
        ],
        postgres: [
          'Order Head: index indexes an expression',
          'lines: constraint is a foreign key with ON DELETE SET DEFAULT',
          'log_rest: table is a partition of another table',
        ],
        mysql: [
          'Order Head: index indexes only the start of a column',
          'Order Head: option has ON UPDATE CURRENT_TIMESTAMP',
        ],
      }),
    ].sort(),
  );
});

testOn('sqlite', 'postgres')('a partial index has its filter', () => {
  expect(table('Order Head').indexes).toMatchObject([
    { name: 'big_notes', unique: true, where: { parts: [expect.stringMatching(/total > \(?100/)] } },
  ]);
});

test("the database's own types keep their names", () => {
  const values = ['sad', "it's ok"];
  const expected = byFamily<Record<string, object>>({
    sqlite: { anything: { kind: 'string', dbType: 'BLOB' }, placed: { kind: 'datetime' } },
    postgres: {
      mood: { kind: 'string', values, dbType: 'mood' },
      moods: { kind: 'string', values, array: true, dbType: 'mood[]' },
      tag: { kind: 'string', length: 5, dbType: 'short' },
      host: { kind: 'string', dbType: 'inet' },
      tags: { kind: 'string', array: true },
      placed: { kind: 'datetime', dbType: 'timestamp' },
    },
    mysql: {
      mood: { kind: 'string', values, dbType: "enum('sad','it''s ok')" },
      hits: { kind: 'long', dbType: 'int unsigned' },
      flag: { kind: 'boolean', dbType: 'bit(1)' },
      spot: { kind: 'bytes', dbType: 'point' },
      extra: { kind: 'json' },
    },
  });
  expect(Object.fromEntries(Object.keys(expected).map((name) => [name, column(name).type]))).toEqual(
    expected,
  );
});
