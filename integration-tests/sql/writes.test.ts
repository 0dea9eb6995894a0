import { tree, type Stored } from '@keyweave/core/driver';
import { columnOf, columnsOf, openTable, outputs } from './workbench';

const int = (value: number) => tree.parameter(value, tree.INT);

describe('update and delete', () => {
  const open = () =>
    openTable({ a: tree.INT, b: tree.INT }, [
      [1, 10],
      [2, 20],
      [3, 30],
    ]);

  test('every new value comes from the row as it was', async () => {
    const { bench, table, t } = await open();
    const set = [tree.assign(columnOf(table, 'a'), t.b), tree.assign(columnOf(table, 'b'), t.a)];
    const { affected } = await bench.run({
      kind: 'update',
      table,
      alias: 't',
      set,
      where: tree.compare('gt', t.a, int(1)),
    });
    expect(affected).toBe(2);
    expect(await bench.rows(table, [t.a, t.b])).toEqual([
      [1, 10],
      [20, 2],
      [30, 3],
    ]);
  });

  test('a subquery sees the table as it was', async () => {
    const { bench, table, t } = await open();
    const o = columnsOf(table, 'o');
    const earlier = { from: tree.table(table, 'o'), where: tree.compare('lt', o.id, t.id) };
    const total = tree.subquery(tree.select({ ...earlier, columns: outputs(tree.aggregate('sum', o.b)) }));
    await bench.run({ kind: 'update', table, alias: 't', set: [tree.assign(columnOf(table, 'b'), total)] });
    expect(await bench.values(table, t.b)).toEqual([null, 10, 30]);

    const previous = tree.equals(tree.arithmetic('add', o.id, int(1)), t.id);
    const where = tree.exists(tree.select({ ...earlier, columns: [], where: previous }));
    expect((await bench.run({ kind: 'delete', table, alias: 't', where })).affected).toBe(2);
    expect(await bench.values(table, t.id)).toEqual([0]);
  });

  test('a plain delete, and one with a raw condition', async () => {
    const { bench, table, t } = await open();
    await bench.run({ kind: 'delete', table, alias: 't', where: tree.equals(t.a, int(1)) });
    await bench.run({ kind: 'delete', table, alias: 't', where: tree.raw([t.a, ' = 3'], tree.BOOLEAN) });
    expect(await bench.values(table, t.a)).toEqual([2]);
  });
});

describe('upsert', () => {
  async function open() {
    const code = { kind: 'string', length: 20 } as const;
    const indexes = ['code', 'email'].map((name) => ({ name: `ux_${name}`, columns: [name], unique: true }));
    const sample = await openTable(
      { code, email: code, version: tree.INT },
      [
        ['a', 'a@x', 1],
        ['b', 'b@x', 7],
      ],
      { indexes },
    );
    const { bench, table, t } = sample;
    const [email, version] = [columnOf(table, 'email'), columnOf(table, 'version')];
    const set = [
      tree.assign(version, tree.arithmetic('add', t.version, int(1))),
      tree.assign(email, tree.incoming(email)),
    ];
    const upsert = (rows: Stored[][], more: Partial<tree.Upsert> = {}) =>
      bench.dialect.queries.upsert(bench.session, {
        table,
        alias: 't',
        columns: table.columns,
        rows,
        conflict: [columnOf(table, 'code')],
        set,
        ...more,
      });
    return { t, upsert, stored: () => bench.rows(table, [t.id, t.code, t.email, t.version]) };
  }
  const before = [
    [0, 'a', 'a@x', 1],
    [1, 'b', 'b@x', 7],
  ];

  test('inserts and updates any number of rows', async () => {
    const { upsert, stored } = await open();
    const fresh = Array.from({ length: 20_000 }, (_, n) => [n + 10, `c${n}`, null, 1]);
    await upsert([...fresh, [5, 'a', 'new@x', 1]]);
    expect(await stored()).toEqual([[0, 'a', 'new@x', 2], before[1], ...fresh]);
  });

  test('with nothing to set, leaves existing rows alone', async () => {
    const { t, upsert, stored } = await open();
    await upsert([[5, 'a', 'new@x', 1]], { set: [] });
    await upsert([[5, 'a', 'new@x', 1]], { set: [], guard: tree.equals(t.version, int(1)) });
    expect(await stored()).toEqual(before);
  });

  test.each([[[5, 'c', 'a@x', 1]], [[1, 'c', 'c@x', 1]], [[5, 'a', 'b@x', 1]]])(
    'a conflict on another key is refused: %j',
    async (row) => {
      const { upsert, stored } = await open();
      await expect(upsert([row])).rejects.toMatchObject({ name: 'ConstraintError', kind: 'unique' });
      expect(await stored()).toEqual(before);
    },
  );

  test('the guard is judged on the row as it was', async () => {
    const { t, upsert, stored } = await open();
    const guard = tree.equals(t.version, int(1));
    await expect(upsert([[5, 'b', 'new@x', 1]], { guard })).rejects.toMatchObject({ kind: 'unique' });
    await upsert([[5, 'a', 'new@x', 1]], { guard });
    expect(await stored()).toEqual([[0, 'a', 'new@x', 2], before[1]]);
  });

  test('a key that is given twice is refused', async () => {
    const { upsert, stored } = await open();
    await expect(
      upsert([
        [5, 'c', null, 1],
        [6, 'c', null, 1],
      ]),
    ).rejects.toMatchObject({ code: 'repeatedKey' });
    expect(await stored()).toEqual(before);
  });
});
