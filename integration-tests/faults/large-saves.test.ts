import { Column, Index, Key } from '@keyweave/core';
import { createDatabase, make, testOn } from '../support';
import { stored } from './on-server';
import { Customer, newCustomer } from './shop';

class Reading {
  @Key() id = 0;
  @Index({ unique: true }) @Column() serial = 0;
  @Column() note = '';
  a = 0;
  b = 0;
  c = 0;
  d = 0;
  e = 0;
  f = 0;
}

const MEBIBYTE = 1024 * 1024;

test.each([
  ['parameters', 9000, 'short'],
  ['bytes', 20, '€'.repeat(MEBIBYTE / 3)],
])(
  '[F4] a save with more %s than a statement takes is split, and stays atomic',
  async (_limit, count, note) => {
    const { bare, context } = await createDatabase([Reading]);
    const readings = Array.from({ length: count }, (_, serial) => make(Reading, { serial, note }));
    const last = readings[count - 1];
    const db = context();
    db.add(readings);
    await bare.execute(
      `INSERT INTO readings (serial, note, a, b, c, d, e, f) VALUES (${last.serial}, '', 0, 0, 0, 0, 0, 0)`,
    );
    await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'unique' });
    expect([await bare.count('readings'), readings[0].id]).toEqual([1, 0]);

    await bare.execute('DELETE FROM readings');
    expect(await db.saveChanges()).toMatchObject({ inserted: count });
    expect(await bare.rows('readings', 'id', 'serial')).toEqual(
      readings.map(({ id, serial }) => [id, serial]),
    );

    for (const reading of readings) {
      const value = reading.serial + 1;
      Object.assign(reading, {
        note: note + value,
        a: value,
        b: value,
        c: value,
        d: value,
        e: value,
        f: value,
      });
    }
    expect(await db.saveChanges()).toMatchObject({ updated: count });
    expect(await context().set(Reading).find(last.id)).toEqual(last);
    expect(
      await context()
        .set(Reading)
        .sum((r) => r.f),
    ).toBe((count * (count + 1)) / 2);

    db.remove(readings);
    expect(await db.saveChanges()).toMatchObject({ deleted: count });
    expect(await bare.count('readings')).toBe(0);
  },
);

test('[F4] cycles with more parameters than a statement takes are saved and deleted', async () => {
  const { bare, database, save } = await createDatabase([Customer]);
  const customers = Array.from({ length: 12_000 }, () => newCustomer('many'));
  const db = await save(...customers);
  expect(await stored(database, 'many')).toBe(12_000);
  db.remove(customers);
  await db.saveChanges();
  expect(await bare.count('addresses')).toBe(0);
}, 180_000);

testOn('mariadb', 'mysql')('[F4] one row too large for a packet is refused before it is sent', async () => {
  const { bare, save } = await createDatabase([Reading]);
  const [{ most }] = await bare.query<{ most: number }>('SELECT @@max_allowed_packet AS most');
  await expect(
    save(make(Reading), make(Reading, { serial: 1, note: 'x'.repeat(most) })),
  ).rejects.toMatchObject({
    code: 'statementTooLarge',
    message: expect.stringContaining('max_allowed_packet'),
  });
  expect(await bare.count('readings')).toBe(0);
});
