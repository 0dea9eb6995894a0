import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Collection, Column } from '@keyweave/core';
import { MigrationFailedError, type MigrationProgress } from '@keyweave/migrations';
import { byFamily, createSandbox, failureOf, gate, make, target, testOn } from '../support';
import { createWorkshop, editFile, schemaOf } from './workshop';

class Note {
  id = 0;
  text = '';
}

const states = async ({ migrator }) =>
  (await migrator.status()).map(({ id, state }) => `${id.replace(/^\d+_/, '')} ${state}`);

async function notes() {
  const workshop = await createWorkshop();
  const version = workshop.at([Note]);
  const { path } = (await version.migrator.add('notes'))!;
  renameSync(path, join(workshop.directory, '1_notes.ts'));
  return { ...workshop, ...version };
}

test('[M5] runners that start at once apply each migration exactly once', async () => {
  const { at, write, bare } = await notes();
  for (const number of [2, 3, 4]) {
    write(
      `${number}_step`,
      `m.addColumn('notes', { name: 'c${number}', type: 'int' }, { fill: 0 }); m.sql("UPDATE notes SET text = text")`,
    );
  }
  write('5_seed', `m.insert('notes', [{ text: 'once', c2: 0, c3: 0, c4: 0 }])`);
  const applied = await Promise.all([1, 2, 3].map(() => at([Note]).migrator.up()));
  expect(applied.flat().sort()).toEqual(['1_notes', '2_step', '3_step', '4_step', '5_seed']);
  expect(await bare.rows('notes', 'text')).toEqual([['once']]);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('[M5] a runner says that it waits, and gives up in time', async () => {
  const { at, write, bare, migrator } = await notes();
  await migrator.up();
  write('2_seed', `m.insert('notes', [{ text: 'late' }])`);
  const blocker = await bare.connect();
  await blocker.execute(
    `BEGIN; ${byFamily({ postgres: 'LOCK TABLE notes', mysql: 'SELECT * FROM notes FOR UPDATE', sqlite: '' })}`,
  );
  const started = gate();
  const first = at([Note], {}, { onProgress: started.open }).migrator.up();
  await started.opened;
  const events: MigrationProgress[] = [];
  const second = at([Note], {}, { lockTimeoutMs: 300, onProgress: (event) => events.push(event) });
  expect((await failureOf(second.migrator.up())).code).toBe('lockTimeout');
  expect(events.filter(({ kind }) => kind !== 'waiting')).toEqual([]);
  await blocker.execute('ROLLBACK');
  expect(await first).toEqual(['2_seed']);
});

testOn('postgres')('a migration can limit its own wait for a busy table', async () => {
  const { write, bare, migrator } = await notes();
  await migrator.up();
  write(
    '2_more',
    `m.sql("SET LOCAL lock_timeout = '100ms'"); m.addColumn('notes', { name: 'more', type: 'int', nullable: true })`,
  );
  const blocker = await bare.connect();
  await blocker.execute('BEGIN; LOCK TABLE notes');
  expect((await failureOf(migrator.up())).cause).toMatchObject({ code: 'lockTimeout' });
  await blocker.execute('ROLLBACK');
  expect(await migrator.up()).toEqual(['2_more']);
});

test('[M5] a migration merged late is applied, keeps what later ones made, and is reverted first', async () => {
  const version = await notes();
  const { write, bare, migrator } = version;
  write(
    '3_mine',
    `m.addColumn('notes', { name: 'mine', type: 'int', default: 3 })`,
    `m.dropColumn('notes', 'mine')`,
  );
  await migrator.up();
  await version.save(make(Note, { text: 'a' }));
  write(
    '2_theirs',
    `m.addColumn('notes', { name: 'theirs', type: 'int' }, { fill: 2 })`,
    `m.dropColumn('notes', 'theirs')`,
  );
  expect(await states(version)).toEqual(['notes applied', 'theirs pending', 'mine applied']);
  expect(await migrator.up()).toEqual(['2_theirs']);
  expect(await bare.rows('notes', 'text', 'mine', 'theirs')).toEqual([['a', 3, 2]]);
  expect(await migrator.down({ to: 'notes' })).toEqual(['2_theirs', '3_mine']);
});

test('[M5] a failure half-way is rolled back, or says what was applied, and can be resumed', async () => {
  const version = await notes();
  const { write, bare, migrator } = version;
  const start = `m.insert('notes', [{ text: 'once' }]); m.addColumn('notes', { name: 'rank', type: 'int', nullable: true });`;
  write('2_rank', `${start} m.sql('UPDATE missing SET a = 1')`);
  const failure = (await failureOf(migrator.up())) as MigrationFailedError;
  expect(failure).toBeInstanceOf(MigrationFailedError);
  expect(failure).toMatchObject({ migration: '2_rank', failed: 'UPDATE missing SET a = 1' });
  if (target.family === 'mysql') {
    expect(failure.message).toMatch(
      /1\. INSERT INTO `notes` \(`text`\) VALUES …\n {2}2\. ALTER TABLE `notes` ADD COLUMN `rank` INT\n/,
    );
    expect(await states(version)).toEqual(['notes applied', 'rank partial']);
    expect((await failureOf(migrator.down())).code).toBe('partialMigration');
    write('2_rank', start.replace('once', 'twice'));
    expect((await failureOf(migrator.up())).code).toBe('editedWhilePartial');
  } else {
    expect(failure.applied).toEqual([]);
    expect(await states(version)).toEqual(['notes applied', 'rank pending']);
    expect(await bare.columns('notes')).toEqual(['id', 'text']);
  }
  write('2_rank', `${start} m.update('notes', { rank: 1 })`);
  expect(await migrator.up()).toEqual(['2_rank']);
  expect(await bare.rows('notes', 'text', 'rank')).toEqual([['once', 1]]);
  expect(await migrator.status()).toMatchObject([{ edited: false }, { state: 'applied', edited: false }]);
});

test('[M7] seed rows, join rows and hand-written SQL are applied and reverted', async () => {
  class Tag {
    id = 0;
    name = '';
    @Collection(() => Post) posts?: Post[];
  }
  class Post {
    id = 0;
    @Column({ type: 'datetime' }) writtenAt = new Date();
    @Column({ type: 'json' }) extra: unknown = {};
    @Collection(() => Tag, { joinTable: { name: 'links', columns: ['post'], inverseColumns: ['tag'] } })
    tags?: Tag[];
  }
  const { at, write, bare } = await createWorkshop();
  const blog = at([Post]);
  await blog.migrate();
  const name = "it's \\ ? $1; -- \u{1F600}";
  write(
    '9_seed',
    `m.insert('tags', [{ id: 7, name: ${JSON.stringify(name)} }, { name: 'next' }]);
     m.insert('posts', [{ id: 1, written_at: new Date(1000), extra: { a: [1] } }]);
     m.insert('links', [{ post: 1, tag: 7 }]);
     m.sql('CREATE VIEW tag_names AS SELECT name FROM tags;');
     m.sql({ postgres: "COMMENT ON TABLE tags IS 'x'", mysql: "ALTER TABLE tags COMMENT 'x'", sqlite: null });`,
    `m.sql('DROP VIEW tag_names'); m.delete('links', { post: 1 }); m.delete('posts', { id: 1 }); m.delete('tags', { id: 7 });`,
  );
  await blog.migrator.up();
  expect(await blog.context().set(Post).include('tags').single()).toMatchObject({
    writtenAt: new Date(1000),
    extra: { a: [1] },
    tags: [{ name }],
  });
  await blog.save(make(Tag, { name: 'saved' }));
  expect((await bare.rows('tags', 'id')).map(([id]) => Number(id) >= 7)).toEqual([true, true, true]);
  expect(await bare.count('tag_names')).toBe(3);
  await blog.migrator.down();
  expect(await bare.rows('tags', 'name')).toEqual([['next'], ['saved']]);
});

test('[M7] assume tells of what an SQL step has made, with or without a transaction', async () => {
  const { write, migrator, bare } = await notes();
  write(
    '2_index',
    `m.sql('CREATE INDEX ${target.family === 'postgres' ? 'CONCURRENTLY ' : ''}by_id ON notes (id)');
     m.assume(() => m.createIndex('notes', { name: 'by_id', columns: ['id'] }));`,
    `m.dropIndex('notes', 'by_id')`,
    'export const transaction = false;',
  );
  await migrator.up();
  expect(await bare.indexes('notes')).toEqual(['id']);
  await migrator.down();
  expect(await bare.indexes('notes')).toEqual([]);
});

test.each([
  [`m.insert('notes', [{ text: 5 }])`, /2_bad cannot be used\. A value for notes\.text must be a string/],
  [`m.addColumn('notes', { name: 'a', type: 'int', nulable: true })`, /has no option 'nulable'/],
  [`m.dropColumn('notes', 'id')`, /primary key pk_notes needs the column notes\.id/],
  [`m.delete('notes', {})`, /is empty/],
  [`m.update('notes', { text: '' }, { id: undefined })`, /notes\.id is undefined/],
  [`m.sql({ oracle: 'x' })`, /has nothing for/],
  [`return Promise.resolve()`, /must not be async/],
])('a faulty migration is refused before any of it runs: %s', async (fault, message) => {
  const { write, migrator, bare } = await notes();
  await migrator.up();
  write('2_bad', `m.insert('notes', [{ text: 'a' }]); ${fault}`);
  expect((await failureOf(migrator.up())).message).toMatch(message);
  expect(await bare.count('notes')).toBe(0);
});

test('status tells of edited and unknown migrations, and progress of every step', async () => {
  const { at, write, directory } = await notes();
  const events: string[] = [];
  const version = at(
    [Note],
    {},
    {
      onProgress: (event) => events.push(event.kind === 'step' ? `${event.step}/${event.steps}` : event.kind),
    },
  );
  write('2_seed', `m.insert('notes', [{ text: 'a' }])`);
  write('3_more', `m.insert('notes', [{ text: 'b' }])`);
  expect(await version.migrator.up({ to: 'seed' })).toEqual(['1_notes', '2_seed']);
  expect(events).toEqual(['started', '1/1', 'finished', 'started', '1/1', 'finished']);
  expect((await failureOf(version.migrator.down())).code).toBe('irreversible');
  editFile(join(directory, '2_seed.ts'), (text) => text.replace("'a'", "'z'"));
  const [, seed] = await version.migrator.status();
  expect(seed.edited).toBe(true);
  expect(Math.abs(seed.appliedAt!.getTime() - Date.now())).toBeLessThan(600_000);
  rmSync(join(directory, '2_seed.ts'));
  expect(await states(version)).toEqual(['notes applied', 'seed unknown', 'more pending']);
  expect((await failureOf(version.migrator.down())).code).toBe('unknownMigration');
});

test('a database made in another way is adopted with baseline, if it matches', async () => {
  const { migrator, database, bare } = await notes();
  await database.ensureCreated();
  expect((await failureOf(migrator.up())).code).toBe('needsBaseline');
  await bare.execute('ALTER TABLE notes ADD extra INT');
  expect((await failureOf(migrator.baseline())).message).toMatch(/notes\.extra is not in the model/);
  await bare.execute('ALTER TABLE notes DROP COLUMN extra');
  expect(await migrator.baseline()).toEqual(['1_notes']);
  expect(await migrator.up()).toEqual([]);
  expect((await failureOf(migrator.down())).code).toBe('irreversible');
});

test('a script does what the runner does, history included, and refuses what it refuses', async () => {
  class Base {
    id = 0;
    @Column({ enum: ['a', 'b'] }) size = 'a';
  }
  class Leaf extends Base {
    text = '';
  }
  const { at, directory } = await createWorkshop();
  const scripted = await createSandbox();
  const versions = [
    at([Base, Leaf], { configure: (model) => model.entity(Base).abstract().inheritance('tpc') }),
    at([Base, Leaf], {
      configure: (model) => model.entity(Base).inheritance('tpt').column('size', { name: 'kind' }),
    }),
    at([Base, Leaf], {
      configure: (model) =>
        model.entity(Base).column('size', { name: 'sort' }) &&
        model.entity(Leaf).column('text', { length: 2 }),
    }),
  ];
  for (const [index, { migrator }] of versions.entries())
    await migrator.add(`v${index}`, { allowDataLoss: true });
  const { migrator } = versions[0];
  const run = async (script: string) => {
    const client = await scripted.connect();
    await client.execute(script).finally(() => client.close());
  };
  await run(await migrator.script({ to: 'v0' }));
  await scripted.execute(`INSERT INTO leaves (id, size, text) VALUES (5, 'b', 'long')`);
  await run(await migrator.script({ from: 'v0', to: 'v1' }));
  await expect(run(await migrator.script({ from: 'v0', to: 'v1' }))).rejects.toThrow(/v1 is applied already/);
  const other = await createWorkshop(scripted);
  const watcher = other.at([Base, Leaf], {}, { directory }).migrator;
  const rest = await watcher.script({ pending: true });
  expect(rest).toBe(await watcher.script({ from: 'v1' }));
  if (target.family !== 'mysql')
    await expect(run(rest)).rejects.toThrow(/leaves\.text holds values that do not fit/);
  await scripted.execute(`UPDATE leaves SET text = 'ok'`);
  await run(rest);

  await migrator.up();
  expect(await schemaOf(scripted)).toEqual(await schemaOf(versions[0].bare));
  expect(await watcher.up()).toEqual([]);
  await run(await migrator.script({ from: 'v2', to: 'v0' }));
  expect(await scripted.rows('leaves', 'id', 'size', 'text')).toEqual([[5, 'b', 'ok']]);
});
