import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Column } from '@keyweave/core';
import { Migrator } from '@keyweave/migrations';
import { loadModule } from '../../packages/migrations/src/files/load-module';
import { failureOf } from '../support';
import { createWorkshop, editFile, refusalOf } from './workshop';

function post(fields: Record<string, unknown> = {}) {
  return class Post {
    id = 0;
    title = '';
    constructor() {
      Object.assign(this, fields);
    }
  };
}

test('a migration reads as a person would write it', async () => {
  const { at } = await createWorkshop();
  const first = await at([post()]).migrator.add('first');
  const added = await at([post({ views: 0 })]).migrator.add('count the views!');
  expect(added).toMatchObject({
    id: expect.stringMatching(/^\d{14}_count_the_views$/),
    changes: ['add column posts.views: int'],
  });
  expect(readFileSync(added!.path, 'utf8'))
    .toBe(`import type { MigrationBuilder } from '@keyweave/migrations';

export const format = 1;
export const follows = ['${first!.id}'];

export function up(m: MigrationBuilder): void {
  m.addColumn('posts', { name: 'views', type: 'int' }, { fill: 0 });
}

export function down(m: MigrationBuilder): void {
  m.dropColumn('posts', 'views');
}
`);
});

const sorted = (_key: string, value: unknown) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;

test.each<[string, (text: string) => string | Buffer]>([
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['a byte-order mark', (text) => `\ufeff${text}`],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  [
    'a formatter',
    (text) =>
      text.startsWith('{')
        ? JSON.stringify(JSON.parse(text), sorted, '\t')
        : text.replaceAll("'", '"').replace(/;$/gm, ''),
  ],
])('[M9] files behave the same with %s', async (_, change) => {
  const { at, directory } = await createWorkshop();
  const { migrate, migrator } = at([post()]);
  await migrate();
  const paths = readdirSync(directory).map((file) => join(directory, file));
  for (const path of paths) editFile(path, change);
  const saved = paths.map((path) => readFileSync(path));
  expect(await migrator.add('nothing')).toBeNull();
  expect(paths.map((path) => readFileSync(path))).toEqual(saved);
  expect(await migrator.status()).toMatchObject([{ state: 'applied', edited: false }]);
  await at([post({ views: 0 })]).migrate();
  expect(await migrator.down({ steps: Infinity })).toHaveLength(2);
});

test('[M9] odd names and defaults stay text in a migration', async () => {
  const odd = '\'); `${x}` */ \\ \n\u2028"';
  class Odd {
    id = 0;
    @Column({ name: odd, default: odd }) text = '';
    @Column({ name: '__proto__', type: 'json', default: JSON.parse('{"__proto__": 1}') }) data: unknown;
  }
  const { at, bare } = await createWorkshop();
  await at([Odd], { configure: (model) => model.entity(Odd).table(odd) }).migrate();
  await bare.execute(`INSERT INTO "${odd.replace('"', '""')}" (id) VALUES (1)`);
  expect(await bare.query(`SELECT * FROM "${odd.replace('"', '""')}"`)).toMatchObject([{ [odd]: odd }]);
  expect((await bare.table(odd)).columns.map(({ name }) => name)).toContain('__proto__');
});

test('a bundled service takes its migrations from the index', async () => {
  const { at, directory } = await createWorkshop();
  await at([post()]).migrator.add('first');
  const { migrator, database } = at([post({ views: 0 })]);
  await migrator.add('second');
  const { migrations } = loadModule(join(directory, 'index.ts')) as { migrations: never };
  rmSync(directory, { recursive: true });
  const bundled = new Migrator(database, { migrations });
  expect(await bundled.up()).toHaveLength(2);
  expect([await bundled.drift(), await bundled.changes()]).toEqual([[], []]);
  expect((await failureOf(bundled.add('third'))).code).toBe('invalidOptions');
  expect((await failureOf(migrator.up())).code).toBe('noDirectory');
});

test('a migration may import TypeScript, and other files in the folder are passed over', async () => {
  const { at, directory, write, bare } = await createWorkshop();
  const { migrator } = at([post()]);
  await migrator.add('first');
  writeFileSync(join(directory, 'titles.ts'), `export const titles: string[] = ['a', 'b'];`);
  writeFileSync(join(directory, '9_seed.d.ts'), 'export {};');
  write(
    '9_seed',
    `m.insert('posts', titles.map((title) => ({ title })))`,
    undefined,
    `import { titles } from './titles.js';`,
  );
  await migrator.up();
  expect(await bare.count('posts')).toBe(2);
});

test('after a merge or a deleted migration, the next one starts from what the migrations make', async () => {
  const { at, directory } = await createWorkshop();
  const snapshot = join(directory, 'snapshot.json');
  await at([post()]).migrator.add('first');
  const stale = readFileSync(snapshot);
  const { migrator } = at([post({ views: 0 })]);
  rmSync((await migrator.add('regretted'))!.path);
  expect((await migrator.add('again'))!.changes).toEqual(['add column posts.views: int']);
  writeFileSync(snapshot, stale);
  expect(await migrator.changes()).toEqual([]);

  editFile(snapshot, (text) => `<<<<<<< ours\n${text}`);
  expect((await failureOf(migrator.add('merged'))).message).toMatch(
    /snapshot\.json cannot be read\. It holds the markers of a merge conflict/,
  );
  rmSync(snapshot);
  expect((await refusalOf(at([post()]).migrator.add('drop'))).losses).toMatchObject([
    { subject: 'posts.views' },
  ]);
  expect(await migrator.add('merged')).toBeNull();
  expect(readFileSync(snapshot, 'utf8')).toMatch(/"views"/);
});

test('every stored format says when it is newer than this release', async () => {
  const { at, directory, bare } = await createWorkshop();
  const { migrate, migrator } = at([post()]);
  const { path } = await migrate();
  await bare.execute('UPDATE keyweave_migrations SET format = 2');
  expect((await failureOf(migrator.up())).message).toMatch(/keyweave_migrations has format 2.*Upgrade/);
  editFile(join(directory, 'snapshot.json'), (text) => text.replace('"format": 1', '"format": 2'));
  expect((await failureOf(migrator.add('next'))).message).toMatch(/snapshot\.json has format 2.*Upgrade/);
  editFile(path, (text) => text.replace('format = 1', 'format = 2'));
  expect((await failureOf(migrator.status())).message).toMatch(/_change has format 2.*Upgrade/);
});

test('misspelt options and unusable names are refused', async () => {
  const { at, directory } = await createWorkshop();
  const { migrator, database } = at([post()]);
  expect(() => new Migrator(database, {})).toThrow(/needs either a directory/);
  expect((await failureOf(migrator.up({ too: 'x' } as never))).message).toMatch(/up has no option 'too'/);
  expect((await failureOf(migrator.add('../'))).code).toBe('invalidName');
  expect((await migrator.add('../up/there'))!.path).toMatch(new RegExp(`^${directory}/\\d+_up_there\\.ts$`));
  expect((await failureOf(migrator.up({ to: 'elsewhere' }))).code).toBe('unknownMigration');
});
