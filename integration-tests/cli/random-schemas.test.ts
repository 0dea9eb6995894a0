import { Migrator, introspect } from '@keyweave/migrations';
import fc from 'fast-check';
import { generate } from '../../packages/cli/src/scaffold/generate';
import { byFamily, createSandbox, openDatabase } from '../support';
import { loadGenerated } from './generated';

// Few names, chosen to look like each other's keys, so that conventions get every chance to guess wrongly.
const TABLES = ['users', 'teams', 'team_users', 'Note', 'owner'];
const COLUMNS = ['id', 'user_id', 'team_id', 'NoteID', 'owner_id', 'owner', 'code', 'team_code', 'users'];

const some = (most: number) => fc.uniqueArray(fc.nat(3), { minLength: 1, maxLength: most });

const table = fc.record({
  columns: fc.shuffledSubarray(COLUMNS, { minLength: 2, maxLength: 4 }),
  keyLength: fc.constantFrom(1, 1, 1, 2, 2, 0),
  nullable: fc.boolean(),
  unique: fc.option(some(2), { freq: 2 }),
  index: fc.option(some(2), { freq: 2 }),
  foreignKeys: fc.array(
    fc.record({ to: fc.nat(4), from: fc.nat(3), alternate: fc.boolean(), cascade: fc.boolean() }),
    { maxLength: 3 },
  ),
});

type TableSpec = typeof table extends fc.Arbitrary<infer T> ? T : never;

function ddlOf(tables: TableSpec[]): string {
  const list = (names: string[]) => names.map((name) => `"${name}"`).join(', ');
  const pick = ({ columns }: TableSpec, places: number[] | null) => [
    ...new Set(places?.map((at) => columns[at % columns.length])),
  ];
  const keyOf = (spec: TableSpec) => spec.columns.slice(0, spec.keyLength);
  const later: string[] = [];
  const created = tables.map((spec, at) => {
    const name = `"${TABLES[at]}"`;
    const parts = spec.columns.map(
      (column, place) => `"${column}" INT${spec.nullable && place >= spec.keyLength ? '' : ' NOT NULL'}`,
    );
    if (spec.keyLength > 0) parts.push(`PRIMARY KEY (${list(keyOf(spec))})`);
    if (spec.unique) parts.push(`UNIQUE (${list(pick(spec, spec.unique))})`);
    if (spec.index) later.push(`CREATE INDEX ix${at} ON ${name} (${list(pick(spec, spec.index))})`);
    const seen = new Set<string>();
    for (const { to, from, alternate, cascade } of spec.foreignKeys) {
      const target = alternate && tables[to].unique ? pick(tables[to], tables[to].unique) : keyOf(tables[to]);
      const columns = pick(
        spec,
        target.map((_name, part) => from + part),
      );
      const key = `FOREIGN KEY (${list(columns)}) REFERENCES "${TABLES[to]}" (${list(target)})`;
      if (
        tables[to].keyLength === 0 ||
        seen.has(key) ||
        (to === at && columns.some((each) => target.includes(each)))
      )
        continue;
      seen.add(key);
      const clause = key + (cascade ? ' ON DELETE CASCADE' : '');
      if (byFamily({ sqlite: true, postgres: false, mysql: false })) parts.push(clause);
      else later.push(`ALTER TABLE ${name} ADD ${clause}`);
    }
    return `CREATE TABLE ${name} (${parts.join(', ')})`;
  });
  return [...created, ...later].join(';\n');
}

test('[M8] any tangle of keys is scaffolded into a model that shows no drift', async () => {
  const schemas = fc.array(table, { minLength: TABLES.length, maxLength: TABLES.length }).map(ddlOf);
  const property = fc.asyncProperty(schemas, async (ddl) => {
    const bare = await createSandbox();
    try {
      await bare.execute(ddl);
      const { files } = generate(await introspect(bare.driver()), '');
      const { entities } = loadGenerated((file) => files.get(file)!, { experimentalDecorators: true });
      const { database } = openDatabase(bare, entities);
      expect(await new Migrator(database, { migrations: {} }).drift()).toEqual([]);
    } finally {
      await bare.dispose();
    }
  });
  await fc.assert(property, {
    seed: 8,
    numRuns: byFamily({ sqlite: 30, postgres: 5, mysql: 5 }),
    endOnFailure: true,
  });
}, 120_000);
