import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make, shuffled, target } from '../support';

const LONG = 240_000;
/** MySQL 8 promises no run of keys, and SQLite has no round trips to count. */
const countsRoundTrips = target.name === 'postgres' || target.name === 'mariadb';

class Step {
  @Key() id = 0;
  depth = 0;
  @Column({ type: 'int', nullable: true }) previousId: number | null = null;
  @Reference(() => Step, { onDelete: 'cascade' }) previous?: Related<Step> | null;
  @Collection(() => Step) following?: Step[];
}

function chain(length: number) {
  const steps: Step[] = [];
  for (let depth = 0; depth < length; depth++)
    steps.push(make(Step, { depth, previous: steps.at(-1) ?? null }));
  return steps;
}

test(
  '[C7] a chain 100,000 deep is inserted from its far end, and deleted from its unloaded root',
  async () => {
    const { bare, context, save, record } = await createDatabase([Step]);
    const steps = chain(100_000);
    const inserting = await record(() => save(steps.at(-1)!));
    const [{ linked }] = await bare.query<{ linked: number }>(
      'SELECT COUNT(*) AS linked FROM steps s JOIN steps p ON p.id = s.previous_id AND p.depth = s.depth - 1',
    );
    expect(linked).toBe(99_999);
    expect(steps.every((step, depth) => step.previousId === (steps[depth - 1]?.id ?? null))).toBe(true);

    const db = context();
    db.remove(db.ref(Step, steps[0].id));
    const deleting = await record(() => db.saveChanges());
    expect(await bare.count('steps')).toBe(0);
    if (countsRoundTrips) expect(Math.max(inserting.length, deleting.length)).toBeLessThanOrEqual(40);
  },
  LONG,
);

test('[C7] a branch moved out of a doomed chain survives it, and one moved in does not', async () => {
  const { bare, context, save } = await createDatabase([Step]);
  const [doomed, other] = [chain(30), chain(5)];
  await save(doomed.at(-1)!, other.at(-1)!);

  const db = context();
  (await db.set(Step).find(doomed[20].id))!.previousId = null;
  (await db.set(Step).find(other[2].id))!.previousId = doomed[10].id;
  db.remove(db.ref(Step, doomed[0].id));
  await db.saveChanges();
  const survivors = [...doomed.slice(20), ...other.slice(0, 2)]
    .map(({ id }) => [id])
    .sort(([a], [b]) => a - b);
  expect(await bare.rows('steps', 'id')).toEqual(survivors);
});

describe.each(['restrict', 'cascade'] as const)('a required parent, with %s', (onDelete) => {
  class Link {
    @Key() id = 0;
    @Column() nextId!: number;
    @Reference(() => Link, { onDelete }) next?: Related<Link>;
  }

  test(
    '[C7] a ring of thousands takes at most 20 statements each way',
    async () => {
      const { bare, context, save, record } = await createDatabase([Link]);
      const ring = Array.from({ length: 5000 }, () => new Link());
      ring.forEach((link, index) => (link.next = ring[(index + 1) % ring.length]));
      const inserting = await record(() => save(...shuffled(ring, 7)));
      const expected = ring.map(({ id, next }) => [id, next!.id]).sort(([a], [b]) => a - b);
      expect(await bare.rows('links', 'id', 'next_id')).toEqual(expected);

      const db = context();
      db.remove(onDelete === 'cascade' ? db.ref(Link, ring[0].id) : await db.set(Link).toArray());
      const deleting = await record(() => db.saveChanges());
      expect(await bare.count('links')).toBe(0);
      if (countsRoundTrips) expect(Math.max(inserting.length, deleting.length)).toBeLessThanOrEqual(20);
    },
    LONG,
  );

  test('[C7] a row is its own parent', async () => {
    const { bare, context, save } = await createDatabase([Link]);
    const link = new Link();
    link.next = link;
    await save(link);
    expect(await bare.rows('links', 'id', 'next_id')).toEqual([[link.id, link.id]]);

    const db = context();
    db.remove(db.ref(Link, link.id));
    await db.saveChanges();
    expect(await bare.count('links')).toBe(0);
  });
});
