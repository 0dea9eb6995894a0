import {
  Collection,
  type ColumnOptions,
  Key,
  type ModelBuilder,
  Reference,
  type Related,
} from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';

enum Level {
  Low = 1,
  High = 10,
}

const uuid = (start: string) => `${start}-0000-7000-8000-000000000000`;
const bytes = (...values: number[]) => new Uint8Array(values);
const instants = (...texts: string[]) => texts.map((text) => new Date(text));
const converter = { toDatabase: (url: URL) => url.href, fromDatabase: (text: string) => new URL(text) };

/** Three ascending values each. New York skips 02:30 on 8 March 2026, and has 01:30 twice on 1 November. */
const ORDERED: Record<string, [ColumnOptions, unknown[]]> = {
  text: [{ type: 'string' }, ['', '007', 'é😀 ']],
  small: [{ type: 'smallint' }, [-32768, 0, 32767]],
  whole: [{ type: 'int' }, [-(2 ** 31), 0, 2 ** 31 - 1]],
  long: [{ type: 'long' }, [1 - 2 ** 53, 1, 2 ** 53 - 1]],
  big: [{ type: 'bigint' }, [-(2n ** 63n), 2n ** 53n + 1n, 2n ** 63n - 1n]],
  real: [{ type: 'double' }, [-0.5, 0.1 + 0.2, 1e300]],
  money: [{ precision: 30, scale: 2 }, ['-0.10', '9.00', '1234567890123456789012345678.91']],
  flag: [{ type: 'boolean' }, [false, true, true]],
  spring: [
    { type: 'datetime' },
    instants('1883-11-18T12:00Z', '2026-03-08T02:30:00.001Z', '2026-03-08T07:30Z'),
  ],
  autumn: [{ type: 'datetime' }, instants('2026-11-01T01:30Z', '2026-11-01T05:30Z', '2026-11-01T06:30Z')],
  day: [{ type: 'date' }, ['0001-01-01', '2026-03-08', '9999-12-31']],
  clock: [{ type: 'time' }, ['00:00:00', '02:30:00', '23:59:59.999999']],
  token: [{ type: 'uuid' }, [uuid('00000000'), uuid('9fffffff'), uuid('a0000000')]],
  blob: [{ type: 'bytes' }, [bytes(), bytes(0, 39), bytes(255, 92)]],
  level: [{ enum: Level }, [Level.Low, Level.High, Level.High]],
  size: [{ enum: ['large', 'small'] }, ['large', 'small', 'small']],
  link: [{ type: 'string', converter }, ['a', 'b', 'c'].map((host) => new URL(`https://${host}.example/`))],
};

const SAMPLES: Record<string, [ColumnOptions, unknown[]]> = {
  ...ORDERED,
  document: [{ type: 'json' }, [{ a: [1, null, { b: '2026-03-08' }] }, '12', [false]]],
  ...Object.fromEntries(
    Object.entries(ORDERED)
      .filter(([, [options]]) => !options.converter)
      .map(([name, [options, values]]) => [
        `${name}List`,
        [{ ...options, array: true }, [[], values.slice(0, 1), values]],
      ]),
  ),
};
const NAMES = Object.keys(SAMPLES);

/** The last row holds only nulls. */
const ROWS = [0, 1, 2, 3].map((row) =>
  Object.fromEntries(NAMES.map((name) => [name, SAMPLES[name][1][row] ?? null])),
);

// The members come from the table above, so the compiler cannot know them.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Loose = any;

class Values {}

class Box {
  @Key() id = 0;
  @Collection(() => Item) items?: Item[];
  @Reference(() => Item, { nullable: true }) best?: Related<Item> | null;
}

class Item {
  @Key() id = 0;
  @Reference(() => Box) box?: Box;
}

const pick = (source: Loose, names = NAMES) => Object.fromEntries(names.map((name) => [name, source[name]]));

function declareColumns(builder: Loose) {
  for (const name of NAMES) builder.column(name, { ...SAMPLES[name][0], nullable: true });
}

describe.each(['columns', 'a JSON document'])('[Q5] every type, in %s,', (place) => {
  const inJson = place !== 'columns';
  const holder = (item: Loose) => (inJson ? item.values : item);
  const valuesOf = (item: Loose): Loose => pick(holder(item));
  let kit: TestDatabase;
  const items = () =>
    kit
      .context()
      .set(Item)
      .orderBy((i) => i.id);
  const boxes = () =>
    kit
      .context()
      .set(Box)
      .orderBy((b) => b.id);

  beforeAll(async () => {
    const configure = (model: ModelBuilder) => {
      model.entity(Box).inverseProperty('items', 'box');
      if (inJson) (model.entity(Item) as Loose).owned('values', () => Values, { json: true });
      declareColumns(inJson ? model.shape(Values) : model.entity(Item));
    };
    kit = await createDatabase([Box], { configure });
    const all = ROWS.map((row, index) =>
      Object.assign(
        make(Item, { id: index + 1 }),
        inJson ? { values: Object.assign(new Values(), row) } : row,
      ),
    );
    await kit.save(
      ...all,
      ...all.map((best, index) => make(Box, { id: index + 1, best, items: index ? [] : all })),
    );
  });

  test('reads back directly, in a zone with daylight saving', async () => {
    expect(['2026-01-01', '2026-07-01'].map((day) => new Date(day).getTimezoneOffset())).toEqual([300, 240]);
    expect((await items().toArray()).map(valuesOf)).toEqual(ROWS);
    expect((await items().asNoTracking().toArray()).map(valuesOf)).toEqual(ROWS);
    const streamed: unknown[] = [];
    for await (const item of items().stream()) streamed.push(valuesOf(item));
    expect(streamed).toEqual(ROWS);
  });

  test('reads back through an include, and a save then writes nothing', async () => {
    expect((await boxes().include('best').toArray()).map((box) => valuesOf(box.best))).toEqual(ROWS);
    const db = kit.context();
    const limited = db.set(Box).include('items', (q) => q.orderBy((i) => i.id).take(4));
    expect((await limited.find(1))!.items.map(valuesOf)).toEqual(ROWS);
    expect(await kit.record(() => db.saveChanges())).toEqual([]);
  });

  test('reads back in a projection', async () => {
    expect(await items().select(valuesOf).toArray()).toEqual(ROWS);
    expect(
      await items()
        .take(9)
        .where((i) => i.id.gt(0))
        .select(valuesOf)
        .toArray(),
    ).toEqual(ROWS);
    expect(
      await boxes()
        .select((b) => valuesOf(b.best))
        .toArray(),
    ).toEqual(ROWS);
    expect(
      await boxes()
        .select((b) => b.items.orderBy((i) => i.id).select(valuesOf))
        .first(),
    ).toEqual(ROWS);
  });

  test.each(Object.keys(ORDERED))('reads back in an aggregate and as a group: %s', async (name) => {
    const values = ORDERED[name][1];
    const member = (item: Loose) => holder(item)[name];
    const ends = (rows: Loose) => [rows.min(member), rows.max(member)];
    const expected = [values[0], values[2]];
    expect(await Promise.all(ends(items()))).toEqual(expected);
    expect(
      await boxes()
        .select((b) => ends(b.items))
        .take(2)
        .toArray(),
    ).toEqual([expected, [null, null]]);
    expect(
      await items()
        .groupBy((i) => i.box.id)
        .select(ends)
        .toArray(),
    ).toEqual([expected]);

    const distinct = [null, ...new Set(values)];
    const groups = items()
      .groupBy(member)
      .select((g) => g.key);
    expect(await groups.orderBy((key: Loose) => key).toArray()).toEqual(distinct);
    expect(
      await kit
        .context()
        .set(Item)
        .select(member)
        .distinct()
        .orderBy((key: Loose) => key)
        .toArray(),
    ).toEqual(distinct);
    expect(await items().count((i) => member(i).eq(values[0]))).toBe(1);
  });

  test('sums exactly', async () => {
    const names = ['small', 'whole', 'long', 'big', 'real', 'money'];
    const sums = (rows: Loose) => names.map((name) => rows.sum((item: Loose) => holder(item)[name]));
    const expected = [-1, -1, 1, 2n ** 53n, 1e300, '1234567890123456789012345687.81'];
    expect(await Promise.all(sums(items()))).toEqual(expected);
    expect(
      await boxes()
        .select((b) => sums(b.items))
        .take(2)
        .toArray(),
    ).toEqual([expected, [0, 0, 0, 0n, 0, '0.00']]);
  });
});
