import type { Statement, Stored, WriteBatch } from '@keyweave/core/driver';
import { target, testOn } from '../support';
import { column, insert, range, recording, reference, table, withTables } from './tables';

const items = table('items', [
  column('id', 'int'),
  column('name', { kind: 'string', length: 10 }, { nullable: true }),
  column('amount', 'int'),
  column('version', 'int'),
]);
const [id, name, amount, version] = items.columns;
const byId = { table: items, key: [id], tokens: [] };

async function withItems(count: number) {
  const made = await withTables([items]);
  await made.write(
    insert(
      items,
      range(count).map((n) => [n, `item ${n}`, n, 1]),
    ),
  );
  return made;
}

describe.each([1, 5, 300, 10_001])('with %i rows', (count) => {
  test('a sparse update keeps what each row leaves out, and increments a version', async () => {
    const { bare, write } = await withItems(count);
    const rows = range(count).map((n) => (n % 2 ? [n, 1, null, undefined] : [n, 1, undefined, -n]));
    const batch = {
      ...byId,
      tokens: [version],
      set: [name, amount],
      increment: [version],
      sparse: true,
      rows,
    };
    expect(await write({ kind: 'update', ...batch })).toEqual({ affected: count });
    expect(await bare.rows('items', 'id', 'name', 'amount', 'version')).toEqual(
      range(count).map((n) => (n % 2 ? [n, null, n, 2] : [n, `item ${n}`, -n, 2])),
    );
    expect(await write({ kind: 'update', ...batch })).toEqual({ affected: 0 });
  });

  test('an update that changes nothing still counts its rows', async () => {
    const { write } = await withItems(count);
    const rows = range(count).map((n) => [n, n]);
    expect(await write({ kind: 'update', ...byId, set: [amount], increment: [], rows })).toEqual({
      affected: count,
    });
  });

  test('an update may change the column that it matches by', async () => {
    const { bare, write } = await withItems(count);
    const rows = range(count).map((n) => [n, -n, n * 2]);
    await write({ kind: 'update', ...byId, set: [id, amount], increment: [], rows });
    expect((await bare.rows('items', 'id', 'amount')).reverse()).toEqual(
      range(count).map((n) => [-n, n * 2]),
    );
  });

  test('a row may reference an earlier one of its batch', async () => {
    const nodes = table('nodes', [column('id', 'int'), column('parent', 'int', { nullable: true })], {
      foreignKeys: [reference('nodes', 'parent', 'nodes')],
    });
    const { bare, write } = await withTables([nodes]);
    await write(
      insert(
        nodes,
        range(count).map((n) => [n, n - 1 || null]),
      ),
    );
    expect(await bare.count('nodes')).toBe(count);
  });

  test('rows of nothing but defaults are inserted', async () => {
    const marks = table('marks', [column('id', 'int', { identity: true })]);
    const { bare, write } = await withTables([marks]);
    await write(
      insert(
        marks,
        range(count).map(() => []),
        { columns: [] },
      ),
    );
    expect(await bare.count('marks')).toBe(count);
  });

  testOn(
    'postgres',
    'mariadb',
    'mysql',
  )('a text too long for its column is refused, not cut', async () => {
    const { bare, write } = await withItems(count);
    const refusal = { code: 'databaseError', message: expect.stringContaining('too long') };
    const rows = range(count).map((n) => [n, `far too long ${n}`]);
    await expect(write({ kind: 'update', ...byId, set: [name], increment: [], rows })).rejects.toMatchObject(
      refusal,
    );
    await expect(
      write(
        insert(
          items,
          rows.map(([n, text]) => [-n, text, 0, 1]),
        ),
      ),
    ).rejects.toMatchObject(refusal);
    expect(await bare.rows('items', 'id', 'name')).toEqual(range(count).map((n) => [n, `item ${n}`]));
  });
});

testOn('sqlite')('a long chain that cascades is deleted from its far end', async () => {
  const nodes = table('nodes', [column('id', 'int'), column('parent', 'int')], {
    foreignKeys: [reference('nodes', 'parent', 'nodes', { onDelete: 'cascade' })],
  });
  const { bare, write } = await withTables([nodes]);
  await bare.execute('CREATE INDEX ix_nodes_parent ON nodes (parent)');
  const rows = range(40_000).map((n) => [n, n - 1 || 1]);
  await write(insert(nodes, rows));
  const keys = rows.map(([key]) => [key]).reverse();
  await write({ kind: 'delete', table: nodes, key: [nodes.columns[0]], tokens: [], rows: keys });
  expect(await bare.count('nodes')).toBe(0);
});

test('names with quotes, placeholders and other scripts stay names', async () => {
  const odd = table('select "a" `b` ?', [
    column('$1 %s', 'int', { identity: true }),
    column("it's 名", 'string'),
  ]);
  const [key, text] = odd.columns;
  const { writer, transaction } = await withTables([odd]);
  const found = await transaction(async (session) => {
    await writer.reserveKeys(session, [
      { table: odd, column: key, count: 0, highestGiven: 20, sharedWith: [] },
    ]);
    await writer.write(
      session,
      insert(
        odd,
        range(20).map((n) => [n, 'old']),
      ),
    );
    const match = { table: odd, key: [key], tokens: [] };
    const rows = range(20).map((n) => [n, `new ${n}`]);
    await writer.write(session, { kind: 'update', ...match, set: [text], increment: [], rows });
    await writer.write(session, { kind: 'delete', ...match, rows: range(19).map((n) => [n]) });
    expect(await writer.highest(session, odd, key)).toBe(20);
    return writer.find(session, { ...match, rows: [[19], [20]], select: [text], lock: true });
  });
  expect(found).toEqual([['new 20']]);
});

test('the highest decimal is found as a number', async () => {
  const prices = table('prices', [
    column('id', 'int'),
    column('price', { kind: 'decimal', precision: 30, scale: 1 }),
  ]);
  const { writer, write, transaction } = await withTables([prices]);
  const highest = () => transaction((session) => writer.highest(session, prices, prices.columns[1]));
  expect(await highest()).toBeNull();
  const values = ['9.0', '100000000000000000000.2', '100000000000000000000.1', '-5.0'];
  await write(
    insert(
      prices,
      values.map((price, index) => [index, price]),
    ),
  );
  expect(await highest()).toBe('100000000000000000000.2');
});

describe('a required cycle', () => {
  const ring = (own: string, other: string) =>
    table(own, [column('id', 'int'), column('other', 'int')], {
      foreignKeys: [reference(own, 'other', other)],
      indexes: [{ name: `ix_${own}_other`, columns: ['other'], unique: true }],
    });
  const [hens, eggs] = [ring('hens', 'eggs'), ring('eggs', 'hens')];

  async function withCycle() {
    const made = await withTables([hens, eggs]);
    const { writer } = made;
    const sent: Statement[] = [];
    const insertBoth = (henRows: Stored[][], eggRows: Stored[][]) =>
      made.transaction(async (connection) => {
        const session = recording(connection, sent);
        const batches = [insert(hens, henRows, { unchecked: true }), insert(eggs, eggRows)];
        if (writer.writeTogether) await writer.writeTogether(session, batches, 0);
        else for (const batch of batches) await writer.write(session, batch);
        const rows = henRows.map(([key]) => [key]);
        await writer.verifyReferences?.(session, { table: hens, key: [hens.columns[0]], tokens: [], rows });
      });
    return { ...made, sent, insertBoth };
  }

  test.each([1, 3000])('of %i pairs is inserted', async (count) => {
    const { bare, sent, insertBoth } = await withCycle();
    const rows = range(count).map((n) => [n, n]);
    await insertBoth(rows, rows);
    expect([await bare.rows('hens', 'id', 'other'), await bare.rows('eggs', 'id', 'other')]).toEqual([
      rows,
      rows,
    ]);
    if (target.family !== 'sqlite') expect(sent.length).toBeLessThan(10);
  });

  test('with a dangling reference is refused, and checks are on afterwards', async () => {
    const { bare, insertBoth, write } = await withCycle();
    const violation = { kind: 'foreignKey' };
    await expect(
      insertBoth(
        [
          [1, 1],
          [2, 99],
        ],
        [[1, 1]],
      ),
    ).rejects.toMatchObject(violation);
    await expect(write(insert(hens, [[3, 99]]))).rejects.toMatchObject(violation);
    expect([await bare.count('hens'), await bare.count('eggs')]).toEqual([0, 0]);
  });

  testOn('sqlite', 'postgres')('swaps unique references through a parked value', async () => {
    const { bare, insertBoth, writer, transaction } = await withCycle();
    const rows = range(2).map((n) => [n, n]);
    await insertBoth(rows, rows);
    const [key, other] = hens.columns;
    const point = (hen: number, egg: number): WriteBatch => ({
      kind: 'update',
      table: hens,
      key: [key],
      tokens: [],
      set: [other],
      increment: [],
      rows: [[hen, egg]],
    });
    const results = await transaction((session) =>
      writer.writeTogether!(session, [point(1, 99), point(2, 1), point(1, 2)], 1),
    );
    expect(results).toEqual(Array(3).fill({ affected: 1 }));
    expect(await bare.rows('hens', 'id', 'other')).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });
});
