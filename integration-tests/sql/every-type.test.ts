import { storedToJson, storedToJsonText, tree, type Stored, type ValueType } from '@keyweave/core/driver';
import { target } from '../support';
import { columnOf, columnsOf, MONEY, openTable, openWorkbench, outputs, tableOf } from './workbench';

const uuid = (start: string) => `${start}-0000-7000-8000-000000000000`;

/** Each list ascends. */
const SAMPLES: [string, ValueType, Stored[]][] = [
  [
    'string',
    { kind: 'string' },
    ['', ' ', '"?', '%', "'", '1', 'A', 'Z', '\\', 'a', 'a\t', 'a ', 'null', 'é', '\uffee', '😀'],
  ],
  ['short string', { kind: 'string', length: 4 }, ['', 'A', 'a', 'a ', '😀😀😀😀']],
  ['smallint', { kind: 'smallint' }, [-32768, 0, 9, 10, 32767]],
  ['int', { kind: 'int' }, [-(2 ** 31), -1, 0, 9, 10, 2 ** 31 - 1]],
  ['long', { kind: 'long' }, [1 - 2 ** 53, 0, 2 ** 53 - 2, 2 ** 53 - 1]],
  ['bigint', { kind: 'bigint' }, [-(2n ** 63n), -1n, 9n, 2n ** 63n - 2n, 2n ** 63n - 1n]],
  ['double', { kind: 'double' }, [-1e300, -0.5, 0, 1e-300, 0.3, 0.1 + 0.2, 2, 1e21, Number.MAX_VALUE]],
  [
    'decimal',
    MONEY,
    ['-10.00', '-9.50', '-0.01', '0.00', '9.00', '10.00', `${'9'.repeat(28)}.98`, `${'9'.repeat(28)}.99`],
  ],
  ['boolean', { kind: 'boolean' }, [false, true]],
  [
    'datetime',
    { kind: 'datetime' },
    [Date.parse('0001-01-01T00:00:00Z'), -1, 0, 1772955000001, 253402300799999],
  ],
  ['date', { kind: 'date' }, ['0001-01-01', '1999-12-31', '2026-03-08', '9999-12-31']],
  ['time', { kind: 'time' }, ['00:00:00', '02:30:00', '02:30:00.000001', '02:30:00.5', '23:59:59.999999']],
  ['uuid', { kind: 'uuid' }, [uuid('00000000'), uuid('9fffffff'), uuid('a0000000')]],
  ['bytes', { kind: 'bytes' }, ['', '\0', '\0\0', 'A', 'a', 'a ', '\xff\\']],
];

describe.each(SAMPLES)('%s', (_, type, values) => {
  const listType = { ...type, array: true };
  const listOf = (items: Stored[]) => JSON.stringify(items.map((item) => storedToJson(type, item)));
  const documentOf = (value: Stored) =>
    `{"a b":{"v":${storedToJsonText(type, value)},"list":${listOf(values)}}}`;
  const all = values.map((_, index) => index);
  const absent = values.length;
  // MySQL sends text as JSON only once it runs out of parameters.
  const longList =
    target.family === 'mysql' && ['string', 'uuid', 'bytes'].includes(type.kind) ? 30_000 : 600;
  let sample: Awaited<ReturnType<typeof openTable>>;

  beforeAll(async () => {
    sample = await openTable({ value: type, document: tree.JSON_VALUE, list: listType }, [
      ...values.map((value, index) => [value, documentOf(value), listOf(values.slice(0, index))]),
      [null, documentOf(null), null],
    ]);
  });

  describe.each(['column', 'JSON member'])('as a %s', (place) => {
    const subject = () =>
      place === 'column' ? sample.t.value : tree.jsonMember(sample.t.document, ['a b', 'v'], type);

    test('reads back, and sorts after null', async () => {
      const { bench, from } = sample;
      const sorted = (descending: boolean) =>
        bench.read(
          tree.select({ columns: outputs(subject()), from, orderBy: [tree.ordering(subject(), descending)] }),
        );
      expect((await sorted(false)).flat()).toEqual([null, ...values]);
      expect((await sorted(true)).flat()).toEqual([null, ...values].reverse());
    });

    test('compares with parameters, slots and literals', async () => {
      const { bench, table } = sample;
      for (const [index, value] of values.entries()) {
        for (const other of [tree.parameter(value, type), tree.slot(0, type), tree.literal(value, type)]) {
          const ids = (where: tree.Expression) => bench.ids(table, where, [value]);
          expect(await ids(tree.equals(subject(), other))).toEqual([index]);
          expect(await ids(tree.notEquals(other, subject()))).toEqual([
            ...all.filter((id) => id !== index),
            absent,
          ]);
          expect(await ids(tree.compare('lt', subject(), other))).toEqual(all.slice(0, index));
          expect(await ids(tree.isNotTrue(tree.compare('gte', other, subject())))).toEqual([
            ...all.slice(index + 1),
            absent,
          ]);
        }
      }
      expect(await bench.ids(table, tree.equals(subject(), sample.t.value))).toEqual([...all, absent]);
    });

    test('has a least, a greatest and a count of distinct values', async () => {
      const columns = outputs(
        tree.aggregate('min', subject()),
        tree.aggregate('max', subject()),
        tree.count(subject(), true),
      );
      expect(await sample.bench.read(tree.select({ columns, from: sample.from }))).toEqual([
        [values[0], values.at(-1), values.length],
      ]);
    });

    test.each([1, 20, longList])('is found in a list that repeats its values %i times', async (times) => {
      const { bench, table, t } = sample;
      const odd = all.filter((id) => id % 2 === 1);
      const repeated = (row: (id: number) => Stored[]) =>
        Array.from({ length: times * 2 + odd.length }, (_, n) => row(odd[n % odd.length]));
      const single = tree.inList([subject()], { slot: 0 });
      expect(await bench.ids(table, single, [repeated((id) => [values[id]])])).toEqual(odd);
      expect(await bench.ids(table, single, [[]])).toEqual([]);
      expect(await bench.ids(table, tree.isNotTrue(single), [repeated((id) => [values[id]])])).toEqual([
        ...all.filter((id) => id % 2 === 0),
        absent,
      ]);
      const pairs = [...repeated((id) => [id, values[id]]), [0, values[1]]];
      expect(await bench.ids(table, tree.inList([t.id, subject()], pairs))).toEqual(odd);
    });
  });

  test('is a result by itself, and beside typed nulls in a union', async () => {
    const nothing = tree.select({ columns: [tree.output(tree.literal(null, type), 'v')] });
    for (const make of [tree.parameter, tree.literal]) {
      const union = tree.unionAll([
        nothing,
        nothing,
        ...values.map((v) => tree.select({ columns: outputs(make(v, type)) })),
      ]);
      expect((await sample.bench.read(union)).flat()).toEqual([null, null, ...values]);
    }
    const fallback = tree.coalesce([sample.t.value, tree.parameter(values[1], type)]);
    expect(await sample.bench.values(sample.table, fallback)).toEqual([...values, values[1]]);
  });

  test('is an element of a list, in a column or in JSON', async () => {
    const { bench, table, t, from } = sample;
    const inner = tree.jsonMember(t.document, ['a b', 'list'], listType);
    expect(await bench.values(table, tree.listLength(t.list))).toEqual([...all, null]);
    expect(await bench.values(table, tree.listLength(inner))).toEqual(
      [...all, absent].map(() => values.length),
    );
    for (const [index, value] of values.entries()) {
      expect(await bench.ids(table, tree.listContains(t.list, tree.parameter(value, type)))).toEqual(
        all.slice(index + 1),
      );
    }
    expect(await bench.ids(table, tree.listContains(inner, t.value))).toEqual(all);
    expect(
      await bench.ids(table, tree.equals(t.list, tree.parameter(listOf([values[0]]), listType))),
    ).toEqual([1]);

    const source = tree.elements(inner, 'e');
    const elements = tree.select({
      columns: outputs(tree.elementValue(source)),
      from,
      joins: [{ kind: 'inner', source }],
      where: tree.equals(t.id, tree.literal(0, tree.INT)),
      orderBy: [tree.ordering(tree.elementPosition(source), true)],
    });
    expect((await bench.read(elements)).flat()).toEqual([...values].reverse());
  });

  test('keeps its width through a recursion', async () => {
    const { bench, t, from } = sample;
    const last = tree.column('r', { name: 'id', type: tree.INT, nullable: false });
    const value = tree.column('r', { name: 'value', type, nullable: true });
    const query = tree.select({
      columns: [
        tree.output(tree.literal(-1, tree.INT), 'id'),
        tree.output(tree.literal(null, type), 'value'),
      ],
    });
    const on = tree.equals(t.id, tree.arithmetic('add', last, tree.literal(1, tree.INT)));
    const step = tree.select({
      columns: outputs(t.id, t.value),
      from,
      joins: [{ kind: 'inner', source: tree.common('r', 'r'), on }],
    });
    const walk = tree.select({
      with: [{ name: 'r', query, step, distinct: true }],
      columns: outputs(value),
      from: tree.common('r', 'r'),
      orderBy: [tree.ordering(last)],
    });
    expect((await bench.read(walk)).flat()).toEqual([null, ...values, null]);
  });

  test('is set as a key of a JSON object', async () => {
    const { bench, table, t } = await openTable({ value: type, list: listType, document: tree.JSON_VALUE }, [
      ...values.map((value) => [value, listOf([value]), '{"kept":"x"}']),
      [null, null, null],
    ]);
    const value = tree.jsonSet(t.document, [
      { key: 'it\'s "\\', value: t.value },
      { key: 'given', value: tree.parameter(values[1], type) },
      { key: 'list', value: t.list },
    ]);
    await bench.run({
      kind: 'update',
      table,
      alias: 't',
      set: [tree.assign(columnOf(table, 'document'), value)],
    });
    const read = (key: string, as: ValueType) => bench.values(table, tree.jsonMember(t.document, [key], as));
    expect(await read('it\'s "\\', type)).toEqual([...values, null]);
    expect(await read('given', type)).toEqual([...all, absent].map(() => values[1]));
    expect(await read('kept', tree.STRING)).toEqual([...all.map(() => 'x'), null]);
    expect((await read('list', listType)).map((list) => JSON.parse(String(list)))).toEqual([
      ...values.map((item) => JSON.parse(listOf([item]))),
      null,
    ]);
    if (type.kind === 'time') return;
    const documents = (await bench.values(table, t.document)).map((text) => JSON.parse(String(text)));
    expect(documents.map((document) => document['it\'s "\\'])).toEqual(
      [...values, null].map((v) => storedToJson(type, v)),
    );
  });

  test('is compared with a literal in a check', async () => {
    const [column, literal] = [
      { kind: 'column', name: 'value' } as const,
      (value: Stored) => ({ kind: 'literal', value, type }) as const,
    ];
    const pairs = [
      [values[0], values[1]],
      [values.at(-2)!, values.at(-1)!],
    ];
    const tables = pairs.map(([, high], index) =>
      tableOf(
        `checked${index}`,
        { value: type },
        {
          checks: [
            {
              name: `ck${index}`,
              predicate: { kind: 'operation', operator: 'gte', operands: [column, literal(high)] },
            },
          ],
        },
      ),
    );
    const bench = await openWorkbench(...tables);
    for (const [index, [low, high]] of pairs.entries()) {
      await bench.insert(tables[index], [[high], [null]]);
      await expect(bench.insert(tables[index], [[low]], 2)).rejects.toMatchObject({ kind: 'check' });
      expect(await bench.values(tables[index], columnsOf(tables[index]).value)).toEqual([high, null]);
    }
  });
});
