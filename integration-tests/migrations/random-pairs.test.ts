import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ModelError } from '@keyweave/core';
import fc from 'fast-check';
import * as hierarchies from '../mapping/random-hierarchies';
import { make, target } from '../support';
import { realize, sampleOf, tables, type Row, type Spec } from './random-tables';
import { createWorkshop, schemaOf } from './workshop';

const RUNS = Number(process.env.KEYWEAVE_RUNS ?? (target.family === 'sqlite' ? 20 : 5));
const settings = {
  seed: Number(process.env.KEYWEAVE_SEED ?? 7),
  numRuns: RUNS,
  endOnFailure: true,
  includeErrorInReport: true,
};
const TIMEOUT_MS = 60_000 * RUNS;

type Version = ReturnType<Awaited<ReturnType<typeof createWorkshop>>['at']>;

/** Leaves no migration behind, and a snapshot that has been out of step with the migrations in both ways. */
async function upsetSnapshot({ migrator, directory }: Version, allowDataLoss: boolean) {
  const snapshot = join(directory, 'snapshot.json');
  const stale = readFileSync(snapshot);
  const first = await migrator.add('regretted', { allowDataLoss });
  if (!first) return;
  const code = readFileSync(first.path, 'utf8');
  rmSync(first.path);
  const { path } = (await migrator.add('again', { allowDataLoss }))!;
  expect(readFileSync(path, 'utf8')).toBe(code);
  writeFileSync(snapshot, stale);
  expect(await migrator.add('merged')).toBeNull();
  rmSync(path);
}

/** Migrates, compares with a fresh schema, and goes back. */
async function thereAndBack(
  before: Version,
  after: Version,
  allowDataLoss: boolean,
  expectRows: (version: Version) => Promise<void>,
) {
  const original = await schemaOf(before.bare);
  await upsetSnapshot(after, allowDataLoss);
  const added = await after.migrate({ allowDataLoss });
  await after.expectFreshSchema();
  await expectRows(after);
  if (added) await after.migrator.down();
  expect(await schemaOf(before.bare)).toEqual(original);
  await expectRows(before);
}

/** What a property must read as in one model, if its values live through the migration. */
function survivor(name: string, from: Spec[0], to: Spec[0], reader: Spec[0], row: number) {
  const [old, current] = [from, to].map(({ columns }) => columns[name]?.options);
  if (!old || !current) return undefined;
  const timed = [old, current].every(({ type }) => type === 'date' || type === 'datetime');
  if (name === 'other' && old.type !== current.type && !timed) return undefined;
  const { options } = reader.columns[name];
  // As text, a number keeps the spelling of the type that it had.
  const spelled = name !== 'word' && options.type === 'string';
  return spelled ? expect.stringMatching(new RegExp(`^${row}(\\.0+)?$`)) : sampleOf(name, options, row);
}

test(
  'between two random sets of tables, the schema is as if fresh, values survive, and down restores it',
  () =>
    fc.assert(
      fc.asyncProperty(tables, tables, async (from, to) => {
        const { at, bare } = await createWorkshop();
        const models = [realize(from, to), realize(to, from)];
        const [before, after] = models.map(({ entities, configure }) => at(entities, { configure }));
        await before.migrate();
        await before.save(...models[0].present.flatMap(models[0].rowsOf));

        await thereAndBack(before, after, true, async (version) => {
          const [model, spec] = version === before ? [models[0], from] : [models[1], to];
          for (const index of model.present.filter((each) => from[each] && to[each])) {
            const expected = [0, 1].map((row) => {
              const values = Object.keys(from[0].columns).map((name) => [
                name,
                survivor(name, from[index]!, to[index]!, spec[index]!, row),
              ]);
              const links = model.present
                .filter((each) => from[each] && to[each])
                .map((each) => [`to${each}Id`, row + 1]);
              return {
                id: row + 1,
                serial: row + 1,
                ...Object.fromEntries([...links, ...values.filter(([, value]) => value !== undefined)]),
              };
            });
            const rows = await version.context().set(model.classes[index]).toArray();
            expect(rows.sort((left, right) => Number(left.id) - Number(right.id))).toMatchObject(expected);
          }
        });
        await bare.dispose();
      }),
      settings,
    ),
  TIMEOUT_MS,
);

const SAMPLES = {
  int: (n: number) => n,
  string: (n: number) => `it's ${n}`,
  boolean: (n: number) => n % 2 === 0,
  bigint: (n: number) => 2n ** 60n + BigInt(n),
  decimal: (n: number) => `${n}.50`,
  datetime: (n: number) => new Date(n * 1001),
  bytes: (n: number) => Uint8Array.of(n, 255),
};

/** Two of each class: one with every member set, and one with null wherever that is allowed. */
function populate(kinds: readonly hierarchies.Kind[], composite: boolean) {
  const made = kinds
    .filter(({ abstract }) => !abstract)
    .flatMap((kind) => [true, false].map((full) => ({ kind, full, entity: new kind.entityClass() })));
  made.forEach(({ kind, full, entity }, serial) => {
    Object.assign(entity, { serial }, composite && { tenant: serial % 2, code: `c${serial}` });
    const place = () => make(hierarchies.Place, { town: `t${serial}`, note: full ? 'n' : null });
    for (const { name, shape, nullable, target: related } of kind.members) {
      if (nullable && !full) entity[name] = null;
      else if (shape === 'guest') entity[name] = Object.assign(new related!(), { mark: `m${serial}` });
      else if (shape === 'reference')
        entity[name] = made.findLast((other) => other.entity instanceof related!)!.entity;
      else entity[name] = SAMPLES[shape]?.(serial) ?? (shape.endsWith('List') ? [place(), place()] : place());
    }
  });
  return made.map(({ entity }) => entity);
}

async function readAll({ context }: Version, kinds: readonly hierarchies.Kind[]) {
  const db = context();
  const all = (await db.set(kinds[0].entityClass).toArray()).sort(
    (left, right) => Number(left.serial) - Number(right.serial),
  );
  const rows: Row[] = [];
  for (const entity of all) {
    const row: Row = {
      class: entity.constructor.name,
      id: entity.id,
      code: entity.code,
      version: entity.version,
    };
    for (const { name, shape } of kinds.find(({ entityClass }) => entityClass === entity.constructor)!
      .members) {
      const related = shape === 'guest' || shape === 'reference';
      if (related) await db.load(entity, name as never);
      row[name] = related
        ? (entity[name] as Row | null)?.[shape === 'guest' ? 'mark' : 'serial']
        : entity[name];
    }
    rows.push(row);
  }
  return rows;
}

test(
  '[M6] a random hierarchy moves to a random other mapping with no consent, and back, with every value',
  () =>
    fc.assert(
      fc.asyncProperty(hierarchies.hierarchy, hierarchies.hierarchy, async (spec, dice) => {
        const nodes = spec.nodes.map((node, index) => {
          const { below, ownTable, members } = dice.nodes[index % dice.nodes.length];
          return {
            ...node,
            below,
            ownTable,
            members: node.members.map((each, slot) => ({ ...each, split: members[slot]?.split })),
          };
        });
        const models = [spec, { ...spec, nodes }].map(hierarchies.realize);
        const [left, right] = models.map(({ kinds }) =>
          kinds.flatMap(({ members }) => members.map(({ name }) => name)).join(),
        );
        fc.pre(left === right);
        const { at, bare } = await createWorkshop();
        try {
          const [before, after] = models.map(({ kinds, configure }) =>
            at(
              kinds.map(({ entityClass }) => entityClass),
              { configure },
            ),
          );
          await before.migrate();
          await before.save(...populate(models[0].kinds, spec.key === 'composite'));
          const expected = await readAll(before, models[0].kinds);
          await thereAndBack(before, after, false, async (version) => {
            expect(await readAll(version, models[version === before ? 0 : 1].kinds)).toEqual(expected);
          });
        } catch (error) {
          fc.pre(!(error instanceof ModelError));
          throw error;
        } finally {
          await bare.dispose();
        }
      }),
      settings,
    ),
  TIMEOUT_MS,
);
