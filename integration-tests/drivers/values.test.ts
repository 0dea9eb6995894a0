import type { Stored, ValueType } from '@keyweave/core/driver';
import { column, insert, range, table, withTables } from './tables';

const AWKWARD_TEXT = ['', 'null', 'NULL', ' a ', `'"\\%_?$1{},`, 'line\r\n\ttab\u0001', 'żółć 😀'];
const INSTANTS = [
  0,
  -1,
  Date.UTC(2026, 2, 8, 7, 30, 0, 123),
  Date.parse('0001-01-01Z'),
  Date.parse('9999-12-31T23:59:59.999Z'),
];

const SAMPLES: [string, ValueType, Stored[]][] = [
  ['string', { kind: 'string' }, AWKWARD_TEXT],
  ['bounded string', { kind: 'string', length: 20 }, AWKWARD_TEXT],
  ['enum', { kind: 'string', values: AWKWARD_TEXT }, AWKWARD_TEXT],
  ['smallint', { kind: 'smallint' }, [-32768, 0, 32767]],
  ['int', { kind: 'int' }, [-(2 ** 31), 0, 2 ** 31 - 1]],
  ['long', { kind: 'long' }, [Number.MIN_SAFE_INTEGER, 1, Number.MAX_SAFE_INTEGER]],
  ['bigint', { kind: 'bigint' }, [-(2n ** 63n), 1n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n]],
  ['double', { kind: 'double' }, [0.1 + 0.2, -1.5, 1e300, 1e-300, 2 ** 60, 3]],
  [
    'decimal',
    { kind: 'decimal', precision: 30, scale: 4 },
    ['0.0000', '-0.5000', '12345678901234567890123456.7890', '12345678901234567890123456.7891'],
  ],
  ['boolean', { kind: 'boolean' }, [true, false]],
  ['datetime', { kind: 'datetime' }, INSTANTS],
  ['date', { kind: 'date' }, ['0001-01-01', '2026-03-08', '9999-12-31']],
  ['time', { kind: 'time' }, ['00:00:00', '02:30:00.5', '23:59:59.000001']],
  [
    'uuid',
    { kind: 'uuid' },
    ['0190a1b2-c3d4-7e5f-8a6b-7c8d9e0f1a2b', '00000000-0000-0000-0000-000000000000'],
  ],
  ['json', { kind: 'json' }, ['"text"', '1.5', 'null', '[]', '["a\\"b"]']],
  ['bytes', { kind: 'bytes' }, ['', '\0', '\xff\x00\\"\x80']],
  ['string list', { kind: 'string', array: true }, ['[]', '["NULL"]', '["a,\\"b\\\\"]', '[""]']],
  ['bigint list', { kind: 'bigint', array: true }, ['["9007199254740993"]', '[]']],
  ['datetime list', { kind: 'datetime', array: true }, ['["2026-03-08T07:30:00.123Z"]', '[]']],
  ['bytes list', { kind: 'bytes', array: true }, ['["00ff5c"]', '[]']],
];

// Few rows go as plain SQL, and many in each database's bulk form.
describe.each([8, 600])('in a batch of %i rows', (count) => {
  test.each(SAMPLES)('a %s is inserted, updated, compared and read exactly', async (_name, type, samples) => {
    const items = table('items', [column('id', 'int'), column('value', type, { nullable: true })]);
    const [id, value] = items.columns;
    const { writer, write, transaction } = await withTables([items]);
    const values = [...samples, null];
    const at = (index: number) => values[index % values.length];
    const ids = range(count);
    const read = async () => {
      const lookup = {
        table: items,
        key: [id],
        tokens: [],
        rows: ids.map((n) => [n]),
        select: [id, value],
        lock: true,
      };
      return (await transaction((session) => writer.find(session, lookup))).sort(
        (a, b) => Number(a[0]) - Number(b[0]),
      );
    };
    const match = { table: items, key: [id], tokens: [value] };

    expect(
      await write(
        insert(
          items,
          ids.map((n) => [n, at(n)]),
        ),
      ),
    ).toEqual({ affected: count });
    expect(await read()).toEqual(ids.map((n) => [n, at(n)]));

    const update = { kind: 'update' as const, ...match, set: [value], increment: [] };
    expect(await write({ ...update, tokens: [], rows: ids.map((n) => [n, at(n + 1)]) })).toEqual({
      affected: count,
    });
    expect(await read()).toEqual(ids.map((n) => [n, at(n + 1)]));

    expect(await write({ ...update, rows: ids.map((n) => [n, at(n), at(n + 2)]) })).toEqual({ affected: 0 });
    expect(await write({ ...update, rows: ids.map((n) => [n, at(n + 1), at(n + 2)]) })).toEqual({
      affected: count,
    });
    expect(await read()).toEqual(ids.map((n) => [n, at(n + 2)]));

    const everyOther = ids.map((n) => [n, n % 2 ? at(n + 2) : undefined]);
    await write({ ...update, tokens: [], sparse: true, rows: everyOther });
    expect(await read()).toEqual(ids.map((n) => [n, at(n + 2)]));

    expect(await write({ kind: 'delete', ...match, rows: ids.map((n) => [n, at(n + 1)]) })).toEqual({
      affected: 0,
    });
    expect(await write({ kind: 'delete', ...match, rows: ids.map((n) => [n, at(n + 2)]) })).toEqual({
      affected: count,
    });
  });
});

const KEYS = SAMPLES.filter(([, type]) => !type.array && type.kind !== 'json');

test.each(KEYS)('a %s serves as a key, alone and with another', async (_name, type, samples) => {
  const columns = [column('code', type), column('part', 'int'), column('total', 'int')];
  const items = table('items', columns, { primaryKey: { name: 'pk_items', columns: ['code', 'part'] } });
  const [code, part, total] = columns;
  const { writer, write, transaction } = await withTables([items]);
  const keys = samples.flatMap((sample) => range(10).map((n) => [sample, n]));
  await write(
    insert(
      items,
      keys.map((key) => [...key, 0]),
    ),
  );

  const match = { table: items, key: [code, part], tokens: [] };
  const rows = keys.map((key, index) => [...key, index]);
  expect(await write({ kind: 'update', ...match, set: [total], increment: [], rows })).toEqual({
    affected: keys.length,
  });
  const found = await transaction((session) =>
    writer.find(session, { ...match, rows: keys, select: columns, lock: false }),
  );
  expect(found.sort((a, b) => Number(a[2]) - Number(b[2]))).toEqual(rows);

  const allButFirst = samples.slice(1).map((sample) => [sample]);
  expect(await write({ kind: 'delete', ...match, key: [code], rows: allButFirst })).toEqual({
    affected: keys.length - 10,
  });
});

test.each(SAMPLES)('a %s has the default that the model gives it', async (_name, type, samples) => {
  const defaults = samples.map((sample, index) => column(`c${index}`, type, { default: sample }));
  const items = table('items', [column('id', 'int'), ...defaults]);
  const [id] = items.columns;
  const { writer, write, transaction } = await withTables([items]);
  await write(insert(items, [[1]], { columns: [id] }));
  const lookup = { table: items, key: [id], tokens: [], rows: [[1]], select: defaults, lock: false };
  expect(await transaction((session) => writer.find(session, lookup))).toEqual([samples]);
});
