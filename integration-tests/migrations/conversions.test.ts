import type { ColumnOptions, ModelBuilder } from '@keyweave/core';
import { byFamily, failureOf, testOn } from '../support';
import { createWorkshop } from './workshop';

const TEXT = { type: 'string' } as const;
const DOUBLE = { type: 'double' } as const;
const DATETIME = { type: 'datetime' } as const;
const decimal = (precision: number, scale: number) => ({ type: 'decimal', precision, scale }) as const;
const list = (options: ColumnOptions) => ({ ...options, array: true });

/** A column `items.value` of one type, and a pending migration that gives it another. */
async function converting(from: ColumnOptions, to: ColumnOptions) {
  const { at, bare } = await createWorkshop();
  class Item {
    id = 0;
    value: unknown;
  }
  const [before, after] = [from, to].map((options) =>
    at([Item], {
      configure: (model: ModelBuilder) =>
        model.entity<Record<string, unknown>>(Item as never).column('value', { ...options, nullable: true }),
    }),
  );
  await before.migrate();
  await after.migrator.add('convert', { allowDataLoss: true });
  const read = async ({ context }: typeof after) =>
    (
      await context()
        .set(Item)
        .orderBy((item) => item.id)
        .toArray()
    ).map(({ value }) => value);
  const isRefused = () =>
    after.migrator.up().then(
      () => false,
      ({ message }: Error) =>
        /items\.value holds values that do not fit[^]*Nothing of it was/.test(message) || message,
    );
  return {
    bare,
    after,
    isRefused,
    save: (values: unknown[]) => before.save(...values.map((value) => Object.assign(new Item(), { value }))),
    readBefore: () => read(before),
    read: () => read(after),
    /** Finds only what is stored in the form of its type. */
    count: (value: unknown) =>
      after
        .context()
        .set(Item)
        .where((item) => item.value.eq(value as never))
        .count(),
  };
}

type Case = [
  name: string,
  from: ColumnOptions,
  to: ColumnOptions,
  refused: unknown[],
  kept: [unknown, unknown][],
];

const instant = (text: string, iso: string): [string, Date] => [text, new Date(iso)];
const same = (...values: unknown[]) => values.map((value): [unknown, unknown] => [value, value]);
const numbers = (...texts: string[]) => texts.map((text): [string, number] => [text, Number(text)]);

const CASES: Case[] = [
  [
    'decimal to double',
    decimal(40, 20),
    DOUBLE,
    ['12345678901234567.1234567891', '9007199254740993', '0.10000000000000001'],
    numbers('0.1', '-19.99', '0', '1200', '9.3', '0.30000000000000004', '9007199254740992'),
  ],
  [
    'string to double',
    TEXT,
    DOUBLE,
    ['9007199254740993', 'NaN', 'Infinity', '1e999', '1e-999', '1.5x', '1.5\n', '', '0.1234567890123456789'],
    numbers('1.50', '-0.001', '0', '1e21', '1.0e-07', '1.7976931348623157E+308', '0.30000000000000004'),
  ],
  [
    'string to decimal',
    TEXT,
    decimal(6, 2),
    [`0.${'0'.repeat(35)}1`, '1.5\n'],
    [
      ['1.5', '1.50'],
      ['-0', '0.00'],
    ],
  ],
  [
    'double to decimal',
    DOUBLE,
    decimal(45, 20),
    [1e-21, 1e25],
    [
      [9.3, '9.30000000000000000000'],
      [0.1 + 0.2, '0.30000000000000004000'],
      [-1.5e-7, '-0.00000015000000000000'],
      [1e22, '10000000000000000000000.00000000000000000000'],
      [0, '0.00000000000000000000'],
    ],
  ],
  [
    'string to date',
    TEXT,
    { type: 'date' },
    [
      '2024-02-03 10:30',
      '01/02/2024',
      'today',
      '2023-02-29',
      '1900-02-29',
      '2024-04-31',
      '2024-00-00',
      '0000-01-01',
    ],
    same('2024-02-29', '2000-02-29', '0001-01-01', '9999-12-31'),
  ],
  [
    'string to time',
    TEXT,
    { type: 'time' },
    [
      '25:30:00',
      '24:00:00',
      '10:30:00+02',
      '10:30:00+00:00',
      '10:30:00 PM',
      '10:30:60',
      '10:30:00.1234567',
      '10:30:00.',
    ],
    [
      ['10:30', '10:30:00'],
      ['10:30:00.500', '10:30:00.5'],
      ['10:31:00.0', '10:31:00'],
      ...same('23:59:59.999999'),
    ],
  ],
  [
    'string to datetime',
    TEXT,
    DATETIME,
    [
      '2024-02-31 10:00:00',
      '2024-02-03 10:00:00.123789',
      '2024-02-03 24:00:00',
      '2024-02-03 10:00:00 PST',
      '2024-02-03T10:00:00+25:00',
      '2024-02-03T',
      '2024-02-03Z',
      '9999-12-31T23:00:00-05:00',
      '0001-01-01T00:00:00+02:00',
      'now',
    ],
    [
      instant('2024-02-03T10:00:00.000Z', '2024-02-03T10:00:00Z'),
      instant('2024-02-03T10:01Z', '2024-02-03T10:01:00Z'),
      instant('2024-02-03', '2024-02-03T00:00:00Z'),
      instant('2024-02-03 10:00:00.123000', '2024-02-03T10:00:00.123Z'),
      instant('2024-03-01T01:00:07.5+02:00', '2024-02-29T23:00:07.500Z'),
      instant('1883-02-03 10:00-05:30', '1883-02-03T15:30:00Z'),
      instant('0001-01-01 00:00:00+00', '0001-01-01T00:00:00Z'),
    ],
  ],
  [
    'a list to shorter strings',
    list({ ...TEXT, length: 20 }),
    list({ ...TEXT, length: 3 }),
    [['a', 'abcd'], ['abc ']],
    same(['é😀"', ''], []),
  ],
  [
    'a list to fewer names',
    list({ enum: ["it's", 'b'] }),
    list({ enum: ["it's"] }),
    [["it's", 'b']],
    same(["it's"], []),
  ],
  ['a list of strings to names', list(TEXT), list({ enum: ['a'] }), [['A'], ['a ']], same(['a', 'a'])],
  ['a list to fewer numbers', list({ enum: [1, 2] }), list({ enum: [1] }), [[1, 2]], same([1])],
  ['a list to smaller decimals', list(decimal(8, 2)), list(decimal(4, 2)), [['100.00']], same(['-99.99'])],
  [
    'a list to shorter bytes',
    list({ type: 'bytes' }),
    list({ type: 'bytes', length: 2 }),
    [[Uint8Array.of(1, 2, 3)]],
    same([Uint8Array.of(1, 255)]),
  ],
  [
    'an enum with no check to fewer names',
    { enum: ['a', 'b'], dbType: 'varchar(5)' },
    { enum: ['a'], dbType: 'varchar(5)' },
    ['b'],
    same('a'),
  ],
];

test.each(CASES)(
  '[M3] %s refuses what it would change, and keeps the rest',
  async (_, from, to, refused, kept) => {
    const column = await converting(from, to);
    for (const value of refused) {
      await column.save([kept[0][0], value]);
      expect([value, await column.isRefused()]).toEqual([value, true]);
      await column.bare.execute('DELETE FROM items');
    }
    await column.save([...kept.map(([value]) => value), null]);
    await column.after.migrator.up();
    expect(await column.read()).toEqual([...kept.map(([, value]) => value), null]);
    if (to.array) return;
    for (const [, value] of kept) expect([value, await column.count(value)]).toEqual([value, 1]);
  },
);

test('[M3] any double becomes text and comes back', async () => {
  const values = Array.from({ length: 600 }, (_, index) => Math.sin(index) * 10 ** (index - 300));
  values.push(Number.MAX_VALUE, Number.MIN_VALUE, 0.1 + 0.2, 1e23, 100);
  const column = await converting(DOUBLE, TEXT);
  await column.save(values);
  await column.after.migrator.up();
  expect((await column.read()).map(Number)).toEqual(values);
  await column.after.migrator.down();
  expect(await column.readBefore()).toEqual(values);
});

test('[M3] a double of any digits goes into a decimal that has room for them', async () => {
  const values = Array.from({ length: 600 }, (_, index) => Math.sin(index + 1) * 10 ** ((index % 20) - 3));
  const column = await converting(DOUBLE, decimal(50, 25));
  await column.save(values);
  await column.after.migrator.up();
  expect((await column.read()).map(Number)).toEqual(values);
});

test('[M3] a dbType that holds fewer digits refuses what it would round', async () => {
  const cases = byFamily<[ColumnOptions, ColumnOptions, unknown][]>({
    sqlite: [
      [decimal(30, 2), { ...decimal(30, 2), dbType: 'decimal(30,2)' }, '12345678901234567.12'],
      [TEXT, { ...TEXT, dbType: 'string' }, '007'],
      [{ type: 'bigint' }, { type: 'bigint', dbType: 'real' }, 2n ** 53n + 1n],
    ],
    postgres: [
      [{ type: 'int' }, { ...DOUBLE, dbType: 'real' }, 16_777_217],
      [TEXT, { ...DATETIME, dbType: 'timestamp(0)' }, '2024-02-03 10:00:00.5'],
      [TEXT, { type: 'time', dbType: 'time(0)' }, '10:00:00.5'],
    ],
    mysql: [
      [DOUBLE, { ...DOUBLE, dbType: 'double(8,2)' }, 0.125],
      [TEXT, { ...DATETIME, dbType: 'datetime' }, '2024-02-03 10:00:00.5'],
      [TEXT, { type: 'time', dbType: 'time' }, '10:00:00.5'],
    ],
  });
  for (const [from, to, value] of cases) {
    const column = await converting(from, to);
    await column.save([value]);
    expect([to, await column.isRefused()]).toEqual([to, true]);
  }
});

testOn('postgres')('[M3] an offset counts on the way to a timestamp with no zone', async () => {
  const column = await converting(TEXT, { ...DATETIME, dbType: 'timestamp' });
  await column.save(['2024-02-03T10:00:00+02:00']);
  await column.after.migrator.up();
  expect(await column.read()).toEqual([new Date('2024-02-03T08:00:00Z')]);
});

testOn('postgres')('[M3] a script takes text with no zone for UTC', async () => {
  const column = await converting(TEXT, DATETIME);
  await column.save(['2024-02-03 10:00:00']);
  await column.bare.execute(
    `SET TimeZone = 'Asia/Tokyo'; ${await column.after.migrator.script({ pending: true })}`,
  );
  expect(await column.read()).toEqual([new Date('2024-02-03T10:00:00Z')]);
});

testOn('mariadb', 'mysql')(
  '[M3] text with a zone becomes a datetime, and no row counts as updated',
  async () => {
    const column = await converting(TEXT, DATETIME);
    await column.save(['2024-02-03T10:00:00Z']);
    await column.bare.execute(
      `ALTER TABLE items ADD touched DATETIME DEFAULT '2020-01-01' ON UPDATE CURRENT_TIMESTAMP`,
    );
    await column.after.migrator.up();
    expect(await column.bare.rows('items', 'touched')).toEqual([['2020-01-01 00:00:00']]);
  },
);

testOn('sqlite')('[M3] decimals that were stored as numbers take the form of their type', async () => {
  for (const to of [decimal(20, 2), TEXT]) {
    const column = await converting({ ...decimal(20, 2), dbType: 'decimal(20,2)' }, to);
    await column.bare.execute(
      'INSERT INTO items (value) VALUES (12.50), (3), (-9.3), (9007199254740993), (NULL)',
    );
    await column.after.migrator.up();
    expect(await column.read()).toEqual(['12.50', '3.00', '-9.30', '9007199254740993.00', null]);
    for (const value of ['12.50', '3.00']) expect(await column.count(value)).toBe(1);
  }
});

testOn('sqlite')('[M3] a value that never was of its type stops even a widening', async () => {
  const cases: [ColumnOptions, ColumnOptions, string][] = [
    [{ ...decimal(10, 2), dbType: 'decimal(10,2)' }, decimal(10, 2), '12.555'],
    [{ type: 'int' }, decimal(12, 2), '1.555'],
    [{ type: 'int' }, DOUBLE, "'many'"],
    [{ type: 'date' }, DATETIME, "'soon'"],
    [DATETIME, { type: 'date' }, "'soon'"],
    [DATETIME, { type: 'date' }, "'2024-02-03 00:00:00.0004'"],
  ];
  for (const [from, to, value] of cases) {
    const column = await converting(from, to);
    await column.bare.execute(`INSERT INTO items (value) VALUES (${value})`);
    expect((await failureOf(column.after.migrator.up())).message).toMatch(/items\.value holds values/);
  }
});
