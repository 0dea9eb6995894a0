import {
  tree,
  type RowExpression,
  type RowOperator,
  type Stored,
  type ValueType,
} from '@keyweave/core/driver';
import { columnOf, MONEY, openTable, openWorkbench, outputs, tableOf } from './workbench';

const { INT, LONG, BIGINT, DOUBLE } = tree;
const RATE: ValueType = { kind: 'decimal', precision: 10, scale: 4 };
const LARGE = '12345678901234567890.12';

type Operand = [ValueType, Stored];

test.each<[Operand, tree.ArithmeticOperator, Operand, Stored]>([
  [[INT, 2 ** 31 - 1], 'add', [INT, 1], 2 ** 31],
  [[INT, 2 ** 31 - 1], 'multiply', [INT, 1000], (2 ** 31 - 1) * 1000],
  [[{ kind: 'smallint' }, -32768], 'subtract', [{ kind: 'smallint' }, 32767], -65535],
  [[INT, -7], 'divide', [INT, 2], -3],
  [[INT, -(2 ** 31)], 'divide', [INT, -1], 2 ** 31],
  [[INT, -7], 'modulo', [INT, 2], -1],
  [[INT, 7], 'subtract', [LONG, -2], 9],
  [[INT, 7], 'divide', [INT, 0], null],
  [[INT, 7], 'modulo', [INT, 0], null],
  [[BIGINT, 2n ** 63n - 1n], 'subtract', [INT, 1], 2n ** 63n - 2n],
  [[BIGINT, 2n ** 63n - 1n], 'divide', [BIGINT, 3n], (2n ** 63n - 1n) / 3n],
  [[DOUBLE, 0.1], 'add', [DOUBLE, 0.2], 0.1 + 0.2],
  [[INT, 1], 'divide', [DOUBLE, 3], 1 / 3],
  [[DOUBLE, 1], 'divide', [DOUBLE, 0], null],
  [[MONEY, '0.10'], 'multiply', [DOUBLE, 3], 0.1 * 3],
  [[MONEY, LARGE], 'add', [RATE, '0.0001'], '12345678901234567890.1201'],
  [[MONEY, LARGE], 'multiply', [RATE, '-1.0001'], '-12346913469124691346.909012'],
  [[MONEY, '0.10'], 'subtract', [MONEY, '0.10'], '0.00'],
  [[MONEY, '19.99'], 'multiply', [INT, 3], '59.97'],
  [[MONEY, '-2.00'], 'divide', [INT, 3], '-0.66666666666666666667'],
  [[INT, 1], 'divide', [MONEY, '8.00'], '0.125'],
  [[MONEY, LARGE], 'divide', [RATE, '0.0007'], '17636684144620811271600'],
  [[MONEY, '1.00'], 'divide', [MONEY, '0.00'], null],
  [[MONEY, '-7.50'], 'modulo', [INT, 2], '-1.50'],
  [[MONEY, '7.50'], 'modulo', [MONEY, '0.00'], null],
])('arithmetic %#', async ([leftType, left], operator, [rightType, right], expected) => {
  const { bench, table, t } = await openTable({ a: leftType, b: rightType }, [[left, right]]);
  const lefts = [t.a, tree.parameter(left, leftType), tree.literal(left, leftType)];
  const rights = [t.b, tree.parameter(right, rightType), tree.literal(right, rightType)];
  const results = lefts.flatMap((a) => rights.map((b) => tree.arithmetic(operator, a, b)));
  expect(await bench.rows(table, results)).toEqual([results.map(() => expected)]);
  const matches = results.map((result) => tree.equals(result, tree.parameter(expected, result.type)));
  expect(await bench.ids(table, tree.and(matches))).toEqual([0]);
});

test('operators keep their grouping', async () => {
  const { bench, table, t } = await openTable({ a: INT, b: INT }, [[10, 3]]);
  const difference = tree.arithmetic('subtract', t.a, t.b);
  const grouped = [
    tree.arithmetic('subtract', t.a, difference),
    tree.arithmetic('multiply', difference, t.b),
  ];
  expect(await bench.rows(table, grouped)).toEqual([[3, 21]]);
});

test.each<[ValueType, Stored[], Stored, Stored]>([
  [INT, [2 ** 31 - 1, 2 ** 31 - 1, 2], 2 ** 32, 2 ** 32 / 3],
  [LONG, [1, 2, null], 3, 1.5],
  [BIGINT, [2n ** 63n - 1n, 2n ** 63n - 1n], 2n ** 64n - 2n, 2 ** 63],
  [DOUBLE, [0.5, 0.25], 0.75, 0.375],
  [MONEY, [LARGE, '0.01', '0.07'], '12345678901234567890.20', '4115226300411522630.06666666666666666667'],
  [MONEY, [null], null, null],
])('sum and average %#', async (type, values, sum, average) => {
  const { bench, t, from } = await openTable(
    { a: type },
    values.map((value) => [value]),
  );
  const columns = outputs(tree.aggregate('sum', t.a), tree.aggregate('avg', t.a));
  expect(await bench.read(tree.select({ columns, from }))).toEqual([[sum, average]]);
});

test('a sum of 64-bit integers divides as an integer', async () => {
  const { bench, t, from } = await openTable({ a: LONG }, [[3], [4]]);
  const half = tree.arithmetic('divide', tree.aggregate('sum', t.a), tree.count());
  expect(await bench.read(tree.select({ columns: outputs(half), from }))).toEqual([[3]]);
});

test('numbers of different types and scales compare by value', async () => {
  const { bench, table, t } = await openTable({ a: MONEY, b: RATE, n: INT }, [
    ['9.00', '9.0000', 9],
    ['10.00', '9.0001', 11],
  ]);
  const exact = (value: string) => tree.parameter(value, { kind: 'decimal' });
  expect(await bench.ids(table, tree.equals(t.a, t.b))).toEqual([0]);
  expect(await bench.ids(table, tree.equals(t.n, t.a))).toEqual([0]);
  expect(await bench.ids(table, tree.compare('gt', t.a, t.b))).toEqual([1]);
  expect(await bench.ids(table, tree.equals(t.a, exact('9')))).toEqual([0]);
  expect(await bench.ids(table, tree.equals(t.a, exact('9.001')))).toEqual([]);
  expect(await bench.ids(table, tree.compare('lt', t.a, exact('9.001')))).toEqual([0]);
  expect(await bench.ids(table, tree.compare('lt', t.n, tree.parameter(2 ** 40, LONG)))).toEqual([0, 1]);
  expect(await bench.ids(table, tree.compare('gt', t.n, tree.parameter(9.5, DOUBLE)))).toEqual([1]);
  expect(await bench.ids(table, tree.inList([t.a], [['10'], ['9.004']], [{ kind: 'decimal' }]))).toEqual([1]);
  expect(await bench.ids(table, tree.inList([t.n], [[9], [2 ** 40]], [LONG]))).toEqual([0]);
});

test('a computed value is rounded to its column, and refused when it is too large', async () => {
  const { bench, table, t } = await openTable({ a: RATE, n: INT, s: { kind: 'string', length: 2 } }, [
    ['-0.0005', 2 ** 30, 'ab'],
  ]);
  const update = (name: string, value: tree.Expression) =>
    bench.run({ kind: 'update', table, alias: 't', set: [tree.assign(columnOf(table, name), value)] });
  await update('a', tree.arithmetic('divide', t.a, tree.parameter(2, INT)));
  await expect(update('a', tree.arithmetic('add', t.a, t.n))).rejects.toThrow();
  await expect(update('n', tree.arithmetic('add', t.n, t.n))).rejects.toThrow();
  await expect(update('s', tree.concat([t.s, t.s]))).rejects.toThrow();
  expect(() => update('n', t.a)).toThrow(/would have to round/);
  expect(await bench.rows(table, [t.a, t.n, t.s])).toEqual([['-0.0003', 2 ** 30, 'ab']]);
});

const column = (name: string): RowExpression => ({ kind: 'column', name });
const literal = (value: Stored, type: ValueType): RowExpression => ({ kind: 'literal', value, type });
const operation = (operator: RowOperator, ...operands: RowExpression[]): RowExpression => ({
  kind: 'operation',
  operator,
  operands,
});

test.each<[RowExpression, Stored[], Stored[]]>([
  [
    operation('eq', column('a'), operation('multiply', column('b'), column('n'))),
    ['0.30', '0.1000', 3, ''],
    ['0.31', '0.1000', 3, ''],
  ],
  [operation('lt', column('b'), column('a')), ['10.00', '9.0000', 0, ''], ['-10.00', '-9.0000', 0, '']],
  [
    operation('lt', column('a'), literal(`-${LARGE}`, MONEY)),
    ['-12345678901234567890.13', null, 0, ''],
    [`-${LARGE}`, null, 0, ''],
  ],
  [
    operation('gt', operation('add', column('a'), column('b')), literal(0, INT)),
    ['-0.30', '0.3001', 0, ''],
    ['-0.30', '0.3000', 0, ''],
  ],
  [
    operation('in', column('a'), literal('1.50', MONEY), literal('2.00', MONEY)),
    ['2.00', null, 0, ''],
    ['2.01', null, 0, ''],
  ],
  [
    operation('in', column('s'), literal("'\\😀", tree.STRING), literal('a', tree.STRING)),
    [null, null, 0, "'\\😀"],
    [null, null, 0, 'A'],
  ],
  [
    operation('startsWith', column('s'), literal('a_', tree.STRING)),
    [null, null, 0, 'a_b'],
    [null, null, 0, 'aab'],
  ],
  [operation('eq', column('s'), operation('lower', column('s'))), [null, null, 0, 'a'], [null, null, 0, 'A']],
  [
    operation(
      'gt',
      { kind: 'sql', parts: ['abs(', column('n'), ') -- why'] },
      operation('length', column('s')),
    ),
    [null, null, -2, '😀'],
    [null, null, 1, 'a'],
  ],
])('check %# holds, for the bare client too', async (predicate, valid, invalid) => {
  const table = tableOf(
    'checked',
    { a: MONEY, b: RATE, n: INT, s: tree.STRING },
    { checks: [{ name: 'ck', predicate }] },
  );
  const bench = await openWorkbench(table);
  await bench.bare.query('INSERT INTO checked VALUES (0, ?, ?, ?, ?)', valid);
  await expect(bench.insert(table, [invalid], 1)).rejects.toMatchObject({ kind: 'check' });
});
