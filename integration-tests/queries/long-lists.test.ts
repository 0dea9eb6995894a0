import { Column, Key } from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';

const ROWS = 2000;
const range = (count: number) => Array.from({ length: count }, (_, index) => index);

class Reading {
  @Key() id = 0;
  @Column({ type: 'int', nullable: true }) count: number | null = null;
  @Column({ type: 'string', nullable: true }) code: string | null = null;
  @Column({ type: 'decimal', nullable: true }) price: string | null = null;
  @Column({ type: 'datetime', nullable: true }) takenAt: Date | null = null;
  seen = false;
}

const VALUES = {
  count: (n: number) => n,
  code: (n: number) => `code ${n}`,
  price: (n: number) => `${n}.5`,
  takenAt: (n: number) => new Date(n * 1001),
};

let kit: TestDatabase;
const readings = () => kit.context().set(Reading);

beforeAll(async () => {
  kit = await createDatabase([Reading]);
  const filled = range(ROWS).map((n) =>
    make(Reading, Object.fromEntries(Object.entries(VALUES).map(([name, valueAt]) => [name, valueAt(n)]))),
  );
  await kit.save(...filled, new Reading());
});

describe.each(Object.keys(VALUES) as (keyof typeof VALUES)[])('[Q7] in() on %s', (name) => {
  const valueAt = VALUES[name];

  /** How many rows match, and how many match the opposite. */
  const counts = async (values: unknown[]) => [
    await readings().count((r) => r[name].in(values as never[])),
    await readings().count((r) => r[name].in(values as never[]).not()),
  ];

  test('with no values matches nothing', async () => {
    expect(await counts([])).toEqual([0, ROWS + 1]);
  });

  test('matches a null only when it is given one', async () => {
    expect(await counts([valueAt(1)])).toEqual([1, ROWS]);
    expect(await counts([null])).toEqual([1, ROWS]);
    expect(await counts([valueAt(1), null, valueAt(1)])).toEqual([2, ROWS - 1]);
  });

  test('takes 200,000 values in one statement', async () => {
    const values = [...range(200_000).map((n) => valueAt(4 * n)), null];
    const sent = await kit.record(async () =>
      expect(await counts(values)).toEqual([ROWS / 4 + 1, ROWS - ROWS / 4]),
    );
    expect(sent).toHaveLength(2);
  });
});

test('[Q7] 200,000 values choose the rows of a bulk update and delete', async () => {
  const chosen = readings().where((r) => r.count.in(range(200_000).map((n) => 2 * n)));
  expect(await chosen.executeUpdate({ seen: true })).toBe(ROWS / 2);
  expect(await chosen.executeDelete()).toBe(ROWS / 2);
  expect([await readings().count(), await readings().count({ seen: true })]).toEqual([ROWS / 2 + 1, 0]);
});
