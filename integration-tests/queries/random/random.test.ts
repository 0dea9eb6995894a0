import fc from 'fast-check';
import { createDatabase, type TestDatabase } from '../../support';
import { type EntityName, makeCompany, Manager, Person, Skill, Team } from './company';
import { compare, condition, kindsOf, type Loose, value } from './terms';

const seed = Number(process.env.KEYWEAVE_SEED ?? 2026);
const numRuns = Number(process.env.KEYWEAVE_CASES ?? 150);
const TIMEOUT = 60_000 + numRuns * 1000;

const CLASSES = { Person, Team, Skill };
const company = makeCompany(seed);
let kit: TestDatabase;

beforeAll(async () => {
  kit = await createDatabase([Person, Manager]);
  await kit.save(...Object.values(makeCompany(seed)).flat());
});

const cases = fc.constantFrom<EntityName>('Person', 'Person', 'Person', 'Team', 'Skill').chain((entity) => {
  const key = fc
    .constantFrom(...kindsOf(entity))
    .chain((kind) =>
      fc.record({ kind: fc.constant(kind), term: value(entity, kind, 2), descending: fc.boolean() }),
    );
  return fc.record({
    entity: fc.constant(entity),
    filters: fc.array(condition(entity, 3), { maxLength: 2 }),
    keys: fc.array(key, { maxLength: 3 }),
    size: fc.integer({ min: 2, max: 15 }),
    number: fc.integer({ min: 1, max: 4 }),
  });
});

type Case = typeof cases extends fc.Arbitrary<infer T> ? T : never;

function inMemory({ entity, filters, keys }: Case): Loose[] {
  const order = (a: Loose, b: Loose) =>
    keys
      .map(
        ({ kind, term, descending }) =>
          (descending ? -1 : 1) * compare(kind, term.evaluate(a), term.evaluate(b)),
      )
      .find(Boolean) ?? a.id - b.id;
  return company[entity].filter((row) => filters.every(({ evaluate }) => evaluate(row))).sort(order);
}

function queryOf({ entity, filters, keys }: Case) {
  let query = kit.context().set<{ id: number }>(CLASSES[entity]);
  for (const { build } of filters) query = query.where(build);
  return query.orderBy((row) => [
    ...keys.map(({ term, descending }) => term.build(row)[descending ? 'desc' : 'asc']()),
    row.id,
  ]);
}

const ids = (rows: { id: number }[]) => rows.map(({ id }) => id);

async function check(drawn: Case) {
  const { keys, size, number } = drawn;
  const [query, expected] = [queryOf(drawn), inMemory(drawn)];

  const selected = await query
    .select((row) => [row.id, ...keys.map(({ term }) => term.build(row))])
    .toArray();
  expect(selected).toEqual(expected.map((row) => [row.id, ...keys.map(({ term }) => term.evaluate(row))]));

  const { items, total, next } = await query.page({ size, number });
  expect([ids(items), total, next !== null]).toEqual([
    ids(expected).slice((number - 1) * size, number * size),
    expected.length,
    expected.length > number * size,
  ]);

  let after: string | null = null;
  for (let start = 0; start === 0 || start < expected.length; start += size) {
    const page: { items: { id: number }[]; next: string | null } = await query.page({
      size,
      after,
      total: false,
    });
    expect(ids(page.items)).toEqual(ids(expected).slice(start, start + size));
    after = page.next;
  }
  expect(after).toBeNull();
}

test(
  'random filters, orderings and pages agree with evaluation in memory',
  async () => {
    let selective = 0;
    const property = fc.asyncProperty(cases, async (drawn) => {
      await check(drawn);
      const { length } = inMemory(drawn);
      if (length > 0 && length < company[drawn.entity].length) selective++;
    });
    await fc.assert(property, { seed, numRuns, unbiased: true, includeErrorInReport: true });
    // Filters that keep everything, or nothing, would prove little.
    expect(selective).toBeGreaterThan(numRuns / 4);
  },
  TIMEOUT,
);
