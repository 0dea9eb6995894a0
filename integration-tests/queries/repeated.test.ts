// A query takes quicker paths once it has run before, has read many rows, or follows straight on another.
import { Column, Key } from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';

class Sample {
  @Key() id = 0;
  @Column({ type: 'string', nullable: true }) note: string | null = null;
  @Column({ type: 'bytes', length: 4 }) mark: Uint8Array = new Uint8Array();
  @Column({ type: 'bigint' }) total = 0n;
  @Column({ type: 'datetime' }) takenAt = new Date(0);
  @Column({ type: 'int', dbType: 'varchar(9)' }) code = 0;
  flagged = false;
}

const samples = Array.from({ length: 1200 }, (_, n) =>
  make(Sample, {
    note: n % 3 === 0 ? null : `'${n}'`,
    mark: Uint8Array.of(0, n % 256),
    total: 2n ** 60n + BigInt(n),
    takenAt: new Date(n * 86_400_001),
    flagged: n % 2 === 0,
  }),
);

let store: TestDatabase;
beforeAll(async () => {
  store = await createDatabase([Sample]);
  await store.save(...samples);
  await store.bare.execute("UPDATE samples SET code = '0'");
});

test('the last of many rows, and a second run, read as the first did', async () => {
  for (let run = 0; run < 2; run++) {
    expect(
      await store
        .context()
        .set(Sample)
        .orderBy((s) => s.id)
        .toArray(),
    ).toEqual(samples);
  }
});

test('a statement that runs again takes new values of every kind', async () => {
  for (const { id, mark, total, takenAt, flagged } of samples.slice(1, 4)) {
    const found = await store.context().set(Sample).where({ mark, total, takenAt, flagged }).single();
    expect(found.id).toBe(id);
  }
});

test('rows that came in rising order are still one object each', async () => {
  const db = store.context();
  const rising = await db
    .set(Sample)
    .orderBy((s) => s.id)
    .take(3)
    .toArray();
  const again = await db
    .set(Sample)
    .where((s) => s.id.gte(rising[2].id))
    .orderBy((s) => s.id)
    .take(2)
    .toArray();
  expect(again[0]).toBe(rising[2]);
  expect(await db.set(Sample).find(rising[0].id)).toBe(rising[0]);
  expect(db.entries()).toHaveLength(4);
});

test('loops of finds share the pool, however many more there are than connections', async () => {
  const finds: number[] = [];
  const loop = async (runner: number) => {
    for (const { id } of samples.slice(0, 10)) {
      expect((await store.context().set(Sample).find(id))?.id).toBe(id);
      finds.push(runner);
    }
  };
  await Promise.all(Array.from({ length: 12 }, (_, runner) => loop(runner)));
  expect(finds.indexOf(11)).toBeLessThan(finds.length - 10);
});

test('a value that cannot be read is named, however late it comes', async () => {
  await store.bare.execute(`UPDATE samples SET code = 'x' WHERE id = ${samples[1100].id}`);
  await expect(
    store
      .context()
      .set(Sample)
      .orderBy((s) => s.id)
      .toArray(),
  ).rejects.toThrow('Sample.code');
});
