import type { DbContext } from '@keyweave/core';
import fc from 'fast-check';
import { createDatabase } from '../support';
import {
  hierarchy,
  type Instance,
  type Kind,
  type Member,
  place,
  realize,
  SCALARS,
} from './random-hierarchies';

const RUNS = Number(process.env.KEYWEAVE_RUNS ?? 25);
const SEED = Number(process.env.KEYWEAVE_SEED ?? 3);

const isNavigation = ({ shape }: Member) => shape === 'reference' || shape === 'guest';

function randomValue(
  draw: fc.GeneratorValue,
  { shape, nullable, target }: Member,
  all: readonly Instance[],
): unknown {
  if (nullable && draw(fc.integer, { min: 0, max: 2 }) === 0) return null;
  if (shape === 'guest') return Object.assign(new target!(), { mark: draw(() => SCALARS.string) });
  if (shape === 'reference') {
    const candidates = all.filter((other) => other instanceof target!);
    return candidates[draw(fc.nat) % candidates.length];
  }
  if (shape in SCALARS)
    return draw((type) => SCALARS[type] as fc.Arbitrary<unknown>, shape as keyof typeof SCALARS);
  return shape.endsWith('List') ? draw(() => fc.array(place, { maxLength: 3 })) : draw(() => place);
}

/** An object's class and values, with each navigation reduced to what tells its target from others. */
function summary(kinds: readonly Kind[], object: Instance) {
  const { members } = kinds.find(({ entityClass }) => entityClass === object.constructor)!;
  const values = members.map((member) => {
    const value = object[member.name] as Instance | null;
    return [
      member.name,
      isNavigation(member) && value ? [value.constructor.name, value.serial ?? value.mark] : value,
    ];
  });
  return [
    object.constructor.name,
    object.serial,
    object.id,
    object.tenant,
    object.code,
    object.version,
    values,
  ];
}

async function readAll(db: DbContext, kinds: readonly Kind[]): Promise<Instance[]> {
  const all = await db.set(kinds[0].entityClass).toArray();
  for (const { entityClass, members } of kinds) {
    let query = db.set(entityClass);
    for (const { name } of members.filter(isNavigation)) query = query.include(name as never) as never;
    expect(new Set(await query.toArray())).toEqual(
      new Set(all.filter((object) => object instanceof entityClass)),
    );
  }
  return all.sort((left, right) => Number(left.serial) - Number(right.serial));
}

/** A member, or a scalar inside it, with how to reach it on an object and on a query's stand-in alike. */
function scalarOf({ name, shape }: Member): ((from) => unknown) | undefined {
  if (shape in SCALARS) return (from) => from[name];
  const inner = { reference: 'serial', guest: 'mark', columns: 'town', table: 'town', json: 'town' }[shape];
  return inner && ((from) => from[name]?.[inner] ?? null);
}

function compare(left, right, shape: Member['shape']): number {
  if (left === null || right === null) return Number(right === null) - Number(left === null);
  if (shape === 'bytes') return Buffer.compare(left, right);
  return shape === 'decimal' ? left - right : Number(left > right) - Number(left < right);
}

/** Narrows the root to a class, then filters and sorts on one of its members. */
async function expectQueried(
  db: DbContext,
  kinds: readonly Kind[],
  all: readonly Instance[],
  draw: fc.GeneratorValue,
) {
  const { entityClass, members } = kinds[draw(fc.nat) % kinds.length];
  const member = members.filter(scalarOf).at(draw(fc.nat) % members.filter(scalarOf).length);
  if (!member) return;
  const read = scalarOf(member) as (from) => never;
  const objects = all.filter((object) => object instanceof entityClass);
  const wanted = read(objects[draw(fc.nat) % objects.length]);
  const query = db.set(kinds[0].entityClass).ofType(entityClass);
  const serials = (found: readonly Instance[]) => found.map(({ serial }) => serial);

  const filtered = query
    .where((row) => (read(row) as { eq(value): never }).eq(wanted))
    .orderBy((row) => row.serial as never);
  expect(serials(await filtered.toArray())).toEqual(
    serials(objects.filter((object) => compare(read(object), wanted, member.shape) === 0)),
  );
  expect(serials(await query.orderBy((row) => [read(row), row.serial as never]).toArray())).toEqual(
    serials(objects.toSorted((left, right) => compare(read(left), read(right), member.shape))),
  );
}

test(
  'random objects of a random hierarchy read back equal and of the right classes',
  () =>
    fc.assert(
      fc.asyncProperty(hierarchy, fc.gen(), async (spec, draw) => {
        const { kinds, configure } = realize(spec);
        const { database, bare, context, save } = await createDatabase([], { configure });
        const membersOf = (object: Instance) =>
          kinds.find(({ entityClass }) => entityClass === object.constructor)!.members;
        const expectStored = async (expected: readonly Instance[]) => {
          const db = context();
          const loaded = await readAll(db, kinds);
          expect(loaded.map((object) => summary(kinds, object))).toStrictEqual(
            expected.map((object) => summary(kinds, object)),
          );
          expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
          await expectQueried(context(), kinds, expected, draw);
          return { db, loaded };
        };

        try {
          const objects = kinds
            .filter(({ abstract }) => !abstract)
            .flatMap(({ entityClass }) =>
              Array.from({ length: draw(fc.integer, { min: 1, max: 3 }) }, () => new entityClass()),
            );
          for (const [serial, object] of objects.entries()) {
            Object.assign(
              object,
              { serial },
              spec.key === 'composite' && { tenant: serial % 2, code: `c,${serial >> 1}` },
            );
            if (spec.versioned) object.version = 0;
            for (const member of membersOf(object)) object[member.name] = randomValue(draw, member, objects);
          }
          await save(...objects);

          const { db, loaded } = await expectStored(objects);
          for (const object of loaded) {
            for (const member of membersOf(object))
              if (draw(fc.boolean)) object[member.name] = randomValue(draw, member, loaded);
          }
          await db.saveChanges();
          await expectStored(loaded);

          const { entityClass, members } = kinds[draw(fc.nat) % kinds.length];
          const scalars = members.filter(({ shape }) => shape in SCALARS);
          const values = Object.fromEntries(
            scalars.map((member) => [member.name, randomValue(draw, member, loaded)]),
          );
          if (scalars.length > 0) {
            await context()
              .set(entityClass)
              .executeUpdate(values as never, { all: true });
            for (const object of loaded.filter((each) => each instanceof entityClass))
              Object.assign(object, values, spec.versioned && { version: Number(object.version) + 1 });
            await expectStored(loaded);
          }

          const deleting = context();
          const [{ entityClass: root }] = kinds;
          const way = draw(fc.constantFrom, 'loaded', 'ref', 'bulk');
          const keyOf = ({ id, tenant, code }: Instance) => (id ?? { tenant, code }) as never;
          if (way === 'bulk') await deleting.set(root).executeDelete({ all: true });
          else if (way === 'ref') deleting.remove(loaded.map((object) => deleting.ref(root, keyOf(object))));
          else deleting.remove(await deleting.set(root).toArray());
          await deleting.saveChanges();
          for (const { name } of database.model.tables)
            expect([name, await bare.count(name)]).toEqual([name, 0]);
        } finally {
          await bare.dispose();
        }
      }),
      { seed: SEED, numRuns: RUNS },
    ),
  Math.max(120_000, RUNS * 10_000),
);
