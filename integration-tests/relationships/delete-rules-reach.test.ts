import { Column, Inheritance, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

interface Chained {
  id: number;
  parent?: object | null;
}

/** Stores a chain, holds a `ref` to each member, and removes the first. Gives the statements that took. */
async function removeThroughRefs(
  { context, record, save }: Awaited<ReturnType<typeof createDatabase>>,
  knownAs: new () => Chained,
  chain: Chained[],
) {
  chain.forEach((member, depth) => (member.parent = chain[depth - 1] ?? null));
  await save(...chain);
  const db = context();
  const refs = chain.map(({ id }) => db.ref(knownAs, id));
  db.remove(refs[0]);

  const statements = await record(async () => {
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: chain.length });
  });
  expect(refs.map((ref) => db.entry(ref).state)).toEqual(refs.map(() => 'detached'));
  return statements.length;
}

test.each(['fk_parent', false] as const)(
  'a cascade passes through entities whose alternate key is unknown (constraint: %s)',
  async (constraint) => {
    class Folder {
      id = 0;
      @Column({ length: 12 }) code = '';
      @Column({ length: 12, nullable: true }) parentCode: string | null = null;
      @Reference(() => Folder, { principalKey: ['code'], onDelete: 'cascade', constraint })
      parent?: Related<Folder> | null;
    }
    const kit = await createDatabase([Folder]);
    await kit.save(make(Folder, { code: 'other' }));
    const chain = (length: number) =>
      Array.from({ length }, (_, depth) => make(Folder, { code: `f${depth}` }));

    const shallow = await removeThroughRefs(kit, Folder, chain(6));
    expect(await removeThroughRefs(kit, Folder, chain(40))).toBe(shallow);
    expect(await kit.bare.rows('folders', 'code')).toEqual([['other']]);
  },
);

test.each(['tph', 'tpt', 'tpc'] as const)(
  'a cascade passes through entities whose class is unknown (%s)',
  async (strategy) => {
    @Inheritance(strategy)
    class Item {
      id = 0;
      @Column({ length: 12 }) name = '';
      @Reference(() => Crate, { onDelete: 'cascade', nullable: true }) parent?: Related<Crate> | null;
    }
    class Crate extends Item {
      slots = 0;
    }
    const kit = await createDatabase([Item, Crate]);
    await kit.save(make(Crate, { name: 'other' }));
    const chain = (crates: number) => [...Array.from({ length: crates }, () => new Crate()), new Item()];

    const shallow = await removeThroughRefs(kit, Item, chain(6));
    expect(await removeThroughRefs(kit, Item, chain(40))).toBe(shallow);
    const left = await kit.context().set(Item).toArray();
    expect(left.map(({ name }) => name)).toEqual(['other']);
  },
);

test.each(['tph', 'tpt', 'tpc'] as const)(
  "a cascade that goes round through a subclass's own key and a second class is read in one walk (%s)",
  async (strategy) => {
    @Inheritance(strategy)
    class Part {
      id = 0;
      @Column({ length: 12 }) name = '';
      @Reference(() => Bay, { onDelete: 'cascade', nullable: true }) bay?: Related<Bay> | null;
    }
    class Rack extends Part {
      @Column({ length: 12 }) serial = '';
    }
    class Bay {
      id = 0;
      @Reference(() => Rack, { principalKey: ['serial'], onDelete: 'cascade' }) rack?: Related<Rack>;
    }
    const { context, record, save } = await createDatabase([Part, Rack, Bay]);
    const nest = async (name: string, depth: number) => {
      const racks = Array.from({ length: depth }, (_, level) =>
        make(Rack, { name, serial: `${name}${level}` }),
      );
      const bays = racks.map((rack) => make(Bay, { rack }));
      racks.forEach((rack, level) => (rack.bay = bays[level - 1] ?? null));
      await save(...bays.map((bay) => make(Part, { name, bay })));
      return racks[0].id;
    };
    const statementsToRemove = async (id: number) => {
      const db = context();
      db.remove(db.ref(Rack, id));
      return (await record(() => db.saveChanges())).length;
    };
    await nest('kept', 2);

    const shallow = await statementsToRemove(await nest('low', 6));
    expect(await statementsToRemove(await nest('high', 30))).toBe(shallow);
    const left = await context().set(Part).toArray();
    expect(left.map(({ name }) => name)).toEqual(['kept', 'kept', 'kept', 'kept']);
    expect(await context().set(Bay).count()).toBe(2);
  },
);

test("clearing a subclass's reference leaves a ref of its base class as it was", async () => {
  class Driver {
    id = 0;
    name = '';
  }
  class Vehicle {
    id = 0;
    name = '';
  }
  class Taxi extends Vehicle {
    @Reference(() => Driver, { nullable: true }) driver?: Related<Driver> | null;
  }
  const { bare, context, save } = await createDatabase([Vehicle, Taxi, Driver]);
  await save(make(Taxi, { driver: new Driver() }));
  const db = context();
  const vehicle = db.ref(Vehicle, 1);
  db.remove(db.ref(Driver, 1));
  await db.saveChanges();

  expect(await bare.rows('vehicles', 'driver_id')).toEqual([[null]]);
  expect(vehicle).not.toHaveProperty('driver');
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
});
