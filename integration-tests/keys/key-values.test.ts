import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

enum Shift {
  Early = 'early',
  Late = 'late',
}
enum Level {
  Low,
  High,
}

class Reading {
  @Key({ type: 'date' }) day = '';
  @Key() takenAt = new Date(0);
  @Key({ enum: Shift }) shift = Shift.Early;
  @Key({ enum: Level }) level = Level.Low;
  @Key({ type: 'bytes', length: 4 }) sensor = new Uint8Array();
  note = '';
  @Collection(() => Remark, { onDelete: 'cascade' }) remarks?: Remark[];
}

class Remark {
  id = 0;
  text = '';
  @Reference(() => Reading) reading?: Related<Reading>;
}

/** Fresh objects each time, so that nothing can match by identity. Each key differs from the first in one part. */
function readingKeys() {
  // 01:30 comes twice that night in the suite's zone.
  const first = () => ({
    day: '2026-03-08',
    takenAt: new Date('2026-11-01T05:30:00.000Z'),
    shift: Shift.Early,
    level: Level.Low,
    sensor: Uint8Array.of(0, 255),
  });
  return [
    {},
    { day: '2026-03-09' },
    { takenAt: new Date('2026-11-01T05:30:00.001Z') },
    { takenAt: new Date('2026-11-01T06:30:00.000Z') },
    { shift: Shift.Late },
    { level: Level.High },
    { sensor: Uint8Array.of(0, 254) },
    { sensor: Uint8Array.of(0, 255, 0) },
    { sensor: Uint8Array.of() },
  ].map((change) => ({ ...first(), ...change }));
}

async function savedReadings() {
  const kit = await createDatabase([Reading]);
  const readings = readingKeys().map((key, place) =>
    make(Reading, { ...key, note: `n${place}`, remarks: [make(Remark, { text: `n${place}` })] }),
  );
  return { ...kit, readings, saving: await kit.save(...readings) };
}

test('[K4] dates, instants, enums and bytes in a key are found by value', async () => {
  const { bare, context } = await savedReadings();
  expect((await bare.table('readings')).primaryKey).toEqual(['day', 'taken_at', 'shift', 'level', 'sensor']);

  for (const [place, key] of readingKeys().entries()) {
    const found = (await context().set(Reading).find(key))!;
    expect({ ...found, sensor: [...found.sensor] }).toEqual({
      ...key,
      sensor: [...key.sensor],
      note: `n${place}`,
    });
  }
});

test('[K4] the identity map compares such keys by value', async () => {
  const { saving, readings, record } = await savedReadings();
  const loaded = await saving
    .set(Reading)
    .orderBy((r) => r.note)
    .toArray();

  for (const [place, key] of readingKeys().entries()) {
    expect(loaded[place]).toBe(readings[place]);
    expect(await saving.set(Reading).find({ ...key, sensor: Buffer.from(key.sensor) })).toBe(readings[place]);
  }
  readings[0].takenAt = new Date(readings[0].takenAt);
  readings[0].sensor = readings[0].sensor.slice();
  expect(await record(() => saving.saveChanges())).toEqual([]);
});

test('[K4] such keys join, update and delete exactly their own rows', async () => {
  const { bare, context } = await savedReadings();
  const db = context();
  const readings = await db
    .set(Reading)
    .include('remarks')
    .orderBy((r) => r.note)
    .toArray();
  expect(readings.map((reading) => reading.remarks.map((remark) => remark.text))).toEqual(
    readings.map((reading) => [reading.note]),
  );

  db.remove(readings.filter((_, place) => place % 2 === 0));
  for (const reading of [readings[1], readings[3], readings[7]]) reading.note += '!';
  await db.saveChanges();
  expect((await bare.rows('readings', 'note')).flat()).toEqual(['n1!', 'n3!', 'n5', 'n7!']);
  expect((await bare.rows('remarks', 'text')).flat()).toEqual(['n1', 'n3', 'n5', 'n7']);
});

test('[K4] an instant alone is a key', async () => {
  class Tick {
    @Key() at = new Date(0);
    count = 0;
  }
  const { bare, context, save } = await createDatabase([Tick]);
  await save(...[0, 1, -1].map((time) => make(Tick, { at: new Date(time), count: time })));

  const db = context();
  const epoch = (await db.set(Tick).find(new Date(0)))!;
  expect(await db.set(Tick).find(new Date(0))).toBe(epoch);
  epoch.count = 5;
  db.remove(db.ref(Tick, new Date(-1)));
  await db.saveChanges();
  expect(await bare.rows('ticks', 'count')).toEqual([[1], [5]]);
});

test('[K4] strings in a key may hold any separator', async () => {
  class Pair {
    @Key({ length: 20 }) left = '';
    @Key({ length: 20 }) right = '';
    @Column() place = 0;
  }
  const separators = [
    ',',
    '|',
    ':',
    ';',
    '-',
    '_',
    '/',
    '~~~',
    ' ',
    '\t',
    '\n',
    '\u0001',
    '\u001f',
    '\\',
    '"',
    "'",
    '","',
    '1:',
    '{}',
    '😀',
  ];
  const keys = separators.flatMap((separator) => [
    { left: `a${separator}b`, right: 'c' },
    { left: 'a', right: `b${separator}c` },
    { left: separator, right: '' },
    { left: '', right: separator },
  ]);
  const { bare, context, save } = await createDatabase([Pair]);
  await save(...keys.map((key, place) => make(Pair, { ...key, place })));

  const db = context();
  const pairs = await db
    .set(Pair)
    .orderBy((p) => p.place)
    .toArray();
  expect(pairs).toEqual(keys.map((key, place) => ({ ...key, place })));
  for (const [place, key] of keys.entries()) expect(await db.set(Pair).find(key)).toBe(pairs[place]);

  const kept = pairs.filter((pair) => pair.place % 2 === 1);
  db.remove(pairs.filter((pair) => !kept.includes(pair)));
  for (const pair of kept) pair.place *= 10;
  await db.saveChanges();
  expect(await bare.rows('pairs', 'place', 'left', 'right')).toEqual(
    kept.map((pair) => [pair.place, pair.left, pair.right]),
  );
});
