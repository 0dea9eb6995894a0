import { tree, type Stored } from '@keyweave/core/driver';
import { byFamily, offlineDriver, testOn } from '../support';
import { columnsOf, MONEY, openTable, openWorkbench, outputs, tableOf } from './workbench';

const int = (value: number) => tree.parameter(value, tree.INT);
const range = (count: number) => Array.from({ length: count }, (_, index) => index);

function openTree() {
  return openTable({ parent: tree.INT, price: MONEY }, [
    [null, '9.00'],
    [0, '10.00'],
    [0, '9.00'],
    [1, null],
    [1, '100.00'],
  ]);
}

test('a simple statement reads simply', () => {
  const table = tableOf('samples', { name: tree.STRING });
  const t = columnsOf(table);
  const where = tree.and([
    tree.or([tree.isNull(t.name), tree.equals(t.id, int(1))]),
    tree.compare('gt', t.id, int(0)),
  ]);
  const query = tree.select({
    columns: outputs(t.id, t.name),
    from: tree.table(table, 't'),
    where,
    orderBy: [tree.ordering(t.id, true)],
    limit: 5,
  });
  const sql =
    'SELECT "id", "name" FROM "samples" WHERE ("name" IS NULL OR "id" = ?) AND "id" > ? ORDER BY "id" DESC LIMIT 5';
  expect(offlineDriver().dialect.queries.compile(query).bind().sql).toBe(
    byFamily({
      sqlite: sql,
      mysql: sql.replaceAll('"', '`'),
      postgres: sql.replace('?', () => '$1').replace('?', () => '$2'),
    }),
  );
});

test('a template is bound again, with lists of any size', async () => {
  const { bench, t, from } = await openTree();
  const where = tree.and([
    tree.inList([t.id], { slot: 1 }),
    tree.notEquals(t.parent, tree.slot(0, tree.INT, true)),
  ]);
  const template = bench.dialect.queries.compile(
    tree.select({ columns: outputs(t.id), from, where, orderBy: [tree.ordering(t.id)] }),
  );
  for (const size of [2, 0, 17, 4, 30, 2000, 3000, 2]) {
    for (const [parent, ids] of [
      [null, [1, 2, 3, 4]],
      [0, [0, 3, 4]],
    ] as const) {
      const { rows } = await bench.session.execute(template.bind([parent, range(size).map((id) => [id])]));
      expect(rows.flat().map(Number)).toEqual(ids.filter((id) => id < size));
    }
  }
});

test('joins, groups and a condition on the groups', async () => {
  const { bench, table, t, from } = await openTree();
  const [c, g] = [columnsOf(table, 'c'), columnsOf(table, 'order')];
  const source = tree.joinGroup(tree.table(table, 'c'), [
    { kind: 'inner', source: tree.table(table, 'order'), on: tree.equals(g.parent, c.id) },
  ]);
  const total = tree.aggregate('sum', g.price);
  const query = tree.select({
    columns: outputs(t.id, tree.count(g.id), total),
    from,
    joins: [{ kind: 'left', source, on: tree.equals(c.parent, t.id) }],
    groupBy: [t.id],
    having: tree.isNotTrue(tree.compare('lt', total, tree.parameter('20.00', MONEY))),
    orderBy: [tree.ordering(total, true), tree.ordering(t.id)],
    limit: int(2),
  });
  expect(await bench.read(query)).toEqual([
    [0, 2, '100.00'],
    [1, 0, null],
  ]);
});

test('distinct values are ordered by a computed key, after an offset', async () => {
  const { bench, t, from } = await openTree();
  const doubled = tree.arithmetic('multiply', t.price, int(2));
  const query = tree.select({
    distinct: true,
    columns: outputs(doubled),
    from,
    orderBy: [tree.ordering(doubled)],
    offset: int(1),
  });
  expect((await bench.read(query)).flat()).toEqual(['18.00', '20.00', '200.00']);
});

test('rows are numbered within their groups, and a limited query is a list', async () => {
  const { bench, table, t, from } = await openTree();
  const place = tree.rowNumber([t.parent], [tree.ordering(t.price, true)]);
  const numbered = tree.select({ columns: [tree.output(t.id), tree.output(place, 'place')], from });
  const [id, rank] = tree.outputsOf(numbered).map((column) => tree.column('n', column));
  const firsts = tree.select({
    columns: outputs(id),
    from: tree.derived(numbered, 'n'),
    where: tree.equals(rank, int(1)),
    orderBy: [tree.ordering(id)],
  });
  expect((await bench.read(firsts)).flat()).toEqual([0, 1, 4]);

  const o = columnsOf(table, 'o');
  const dearest = tree.select({
    columns: outputs(o.id, o.price),
    from: tree.table(table, 'o'),
    orderBy: [tree.ordering(o.price, true)],
    limit: 2,
  });
  expect(await bench.ids(table, tree.inQuery([t.id, t.price], dearest))).toEqual([1, 4]);
});

test('a condition is a value, and thousands of conditions are one', async () => {
  const { bench, table, t } = await openTree();
  const dear = tree.compare('gt', t.price, int(9));
  const label = tree.caseWhen([{ when: dear, then: t.price }], t.id);
  expect(await bench.rows(table, [tree.equals(tree.isTrue(dear), tree.isNull(t.parent)), label])).toEqual([
    [false, '0.00'],
    [false, '10.00'],
    [true, '2.00'],
    [true, '3.00'],
    [false, '100.00'],
  ]);
  expect(await bench.ids(table, tree.or(range(3000).map((n) => tree.equals(t.id, int(n + 3)))))).toEqual([
    3, 4,
  ]);
});

test('a recursion goes past a thousand levels, and round a ring once', async () => {
  const size = 2500;
  const { bench, table, t, from } = await openTable(
    { parent: tree.INT },
    range(size).map((id) => [(id + 1) % size]),
  );
  const found = tree.column('r', table.columns[0]);
  const c = columnsOf(table, 'c');
  const query = tree.select({
    columns: outputs(c.id),
    from: tree.table(table, 'c'),
    where: tree.equals(c.id, int(0)),
  });
  const p = columnsOf(table, 'p');
  const step = tree.select({
    columns: outputs(p.parent),
    from: tree.common('ring', 'r'),
    joins: [{ kind: 'inner', source: tree.table(table, 'p'), on: tree.equals(p.id, found) }],
  });
  const ring = tree.select({
    with: [{ name: 'ring', query, step, distinct: true }],
    columns: outputs(tree.column('m', table.columns[0])),
    from: tree.common('ring', 'm'),
  });
  const where = tree.inQuery([t.id], ring);
  expect(await bench.read(tree.select({ columns: outputs(tree.count()), from, where }))).toEqual([[size]]);
  expect((await bench.run({ kind: 'delete', table, alias: 't', where })).affected).toBe(size);
});

test('raw SQL is an operand or a source, and its comments end with it', async () => {
  const { bench, table, t } = await openTree();
  const either = tree.raw([t.id, ' = ', int(1), ' OR ', t.id, ' = 2 -- a remark'], tree.BOOLEAN);
  expect(await bench.ids(table, tree.and([either, tree.notEquals(t.id, int(1))]))).toEqual([2]);
  const from = tree.rawSource(
    ['SELECT * FROM ', { identifier: ['samples'] }, ' WHERE parent = ', int(1), ';'],
    't',
  );
  expect(
    (await bench.read(tree.select({ columns: outputs(t.id), from, orderBy: [tree.ordering(t.id)] }))).flat(),
  ).toEqual([3, 4]);
});

test.each<[string, (n: number) => Stored[]]>([
  ['n', (n) => [n]],
  ['code', (n) => [`code ${n}`]],
  ['note', (n) => [n === 2 ? 'x'.repeat(1000) : `note ${n}`]],
  ['code, n', (n) => [`code ${n}`, n]],
])('200,000 values of (%s) are looked for in a large table', async (names, row) => {
  const table = tableOf(
    'large',
    { n: tree.INT, code: { kind: 'string', length: 700 }, note: tree.STRING },
    {
      indexes: [{ name: 'ix_code', columns: ['code', 'n'], unique: false }],
    },
  );
  const bench = await openWorkbench(table);
  await bench.insert(
    table,
    range(20_000).map((n) => [n, `code ${n}`, n === 2 ? 'x'.repeat(1000) : `note ${n}`]),
  );
  const t = columnsOf(table);
  const member = tree.inList(
    names.split(', ').map((name) => t[name]),
    range(200_000).map((n) => row(2 * n)),
  );
  expect(await bench.ids(table, member)).toHaveLength(10_000);
  expect(await bench.ids(table, tree.isNotTrue(member))).toHaveLength(10_000);
  const set = [tree.assign(table.columns[1], t.n)];
  expect((await bench.run({ kind: 'update', table, alias: 't', set, where: member })).affected).toBe(10_000);
  expect((await bench.run({ kind: 'delete', table, alias: 't', where: member })).affected).toBe(10_000);
});

testOn('sqlite')('a list of composite values is looked up in an index', async () => {
  const index = { name: 'ix_pair', columns: ['code', 'n'], unique: false };
  const { bench, t, from } = await openTable({ code: tree.STRING, n: tree.INT }, [['a', 1]], {
    indexes: [index],
  });
  const query = tree.select({ columns: outputs(t.id), from, where: tree.inList([t.code, t.n], [['a', 1]]) });
  const { sql, parameters } = bench.dialect.queries.compile(query).bind();
  const plan = await bench.session.execute({ sql: `EXPLAIN QUERY PLAN ${sql}`, parameters });
  expect(plan.rows.join()).toContain('ix_pair (code=? AND n=?)');
});

describe.each(['a table', 'a join', 'a union'])('a lock on %s', (shape) => {
  testOn(
    'postgres',
    'mariadb',
    'mysql',
  )('holds the rows that were read, and no others', async () => {
    const { bench, table, t, from } = await openTree();
    const o = columnsOf(table, 'o');
    const branch = tree.select({ columns: outputs(o.id), from: tree.table(table, 'o') });
    const sources = {
      'a table': { from },
      'a join': {
        from,
        joins: [{ kind: 'left', source: tree.table(table, 'o'), on: tree.equals(o.id, t.id) } as const],
      },
      'a union': { from: tree.derived(tree.unionAll([branch, branch]), 't') },
    }[shape];
    await bench.send('BEGIN');
    await bench.run(
      tree.select({
        ...sources,
        columns: outputs(t.id),
        where: tree.equals(t.id, int(1)),
        lock: { mode: 'update' },
      }),
    );

    const other = await bench.driver.connect({ intent: 'write' });
    try {
      for (const mode of ['share', 'update'] as const) {
        const free = tree.select({
          columns: outputs(t.id),
          from,
          orderBy: [tree.ordering(t.id)],
          lock: { mode, skipLocked: true },
        });
        const { rows } = await other.execute(bench.dialect.queries.compile(free).bind());
        expect(rows.flat().map(Number)).toEqual([0, 2, 3, 4]);
      }
    } finally {
      other.release();
      await bench.send('ROLLBACK');
    }
  });
});
