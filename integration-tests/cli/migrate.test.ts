import { rmSync } from 'node:fs';
import { createSandbox, type Sandbox, target, testOn } from '../support';
import { createProject, type Project } from '../support/project';

const note = (members: string) => ({ 'src/entities/note.ts': `export class Note { id = 0; ${members} }` });

const DOWN_ARROW = '\u001b[B';

// The tests follow one project through its life, since each process takes a second or so.
let bare: Sandbox;
let project: Project;

beforeAll(async () => {
  bare = await createSandbox();
  project = createProject({
    // Each module format gets its turn.
    'package.json': { type: target.family === 'postgres' ? 'module' : 'commonjs' },
    '.env': `\uFEFFDATABASE_URL=${bare.url}\r\n`,
  });
});

test('[M1] init gives a project whose first migration applies', async () => {
  expect(await project.json('init')).toMatchObject({ driver: target.family });
  const { migration } = await project.json('migrate', 'add', 'initial');
  expect(await project.keyweave('migrate', 'up')).toEqual({
    code: 0,
    stdout: `Applied 1 migration:\n  - ${migration.id}\n`,
    stderr: `Applying ${migration.id}...\n`,
  });
  await bare.execute(`INSERT INTO notes (title, done) VALUES ('Milk', TRUE)`);
});

test('check warns of an applied migration that was edited, and of one that has no file', async () => {
  const id = project
    .list('migrations')
    .find((name) => name.includes('initial'))!
    .replace('.ts', '');
  const file = `migrations/${id}.ts`;
  const original = project.read(file);
  project.write({ [file]: original.replace(/function up\(.*\{/, "$& m.sql('SELECT 1');") });
  expect(await project.keyweave('migrate', 'check', '--tsconfig', '.')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`edited after this database applied them.\n  - ${id}`),
  });

  rmSync(project.path(file));
  const { stdout } = await project.keyweave('migrate', 'check', '--json');
  expect(JSON.parse(stdout)).toMatchObject({ edited: [], unknown: [id] });
  project.write({ [file]: original });
});

test('check exits with 3 on an unrecorded change, and on drift', async () => {
  project.write(note("heading = ''; done = false;"));
  const { code, stdout } = await project.keyweave('migrate', 'check');
  expect(code).toBe(3);
  expect(stdout).toMatch(/No migration records[^]*heading[^]*The database differs[^]*heading/);
});

testOn('sqlite')(
  '[M3] away from a terminal, a likely rename is refused with the options that answer it',
  async () => {
    const before = project.list('migrations');
    const { code, stderr } = await project.keyweave('migrate', 'add', 'heading');
    expect(code).toBe(1);
    expect(stderr).toContain('--rename notes.title=heading');
    expect(stderr).toContain('--allow-loss notes.title');
    expect(project.list('migrations')).toEqual(before);
  },
);

testOn('sqlite')('[M3] at a terminal, a loss that gets no consent writes nothing', async () => {
  const before = project.list('migrations');
  const { code, stderr } = await project.converse(
    ['migrate', 'add', 'heading'],
    [
      ['It was dropped', `${DOWN_ARROW}\r`],
      ['Write it all the same?', '\r'],
    ],
  );
  expect(code).toBe(1);
  expect(stderr).toContain('error: No migration was written.');
  expect(project.list('migrations')).toEqual(before);
});

test('[M3] at a terminal, a likely rename is asked about, and so is a drop', async () => {
  project.write(note("heading = '';"));
  const { code, stderr } = await project.converse(
    ['migrate', 'add', 'heading'],
    [
      ['renamed to heading', '\r'],
      ['Write it all the same?', 'y\r'],
    ],
  );
  expect(stderr).toMatch(/would lose data:\n {2}- .*notes\.done.*\n(?! {2}-)/);
  expect(code).toBe(0);
});

test('script prints SQL that does what up would', async () => {
  const { code, stdout } = await project.keyweave('migrate', 'script', '--pending');
  expect(code).toBe(0);
  // A script may change its session's settings.
  await (await bare.connect()).execute(stdout);
  expect(await bare.rows('notes', 'heading')).toEqual([['Milk']]);
});

test('down reverts the last migration, and status shows it', async () => {
  expect((await project.json('migrate', 'down')).reverted).toEqual([expect.stringMatching(/heading$/)]);
  expect(await bare.rows('notes', 'title')).toEqual([['Milk']]);
  expect((await project.keyweave('migrate', 'status')).stdout).toMatch(
    /^applied +\S+initial +\d{4}-.* UTC\npending +\S+heading\n$/,
  );
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('a database that cannot be opened is told without the password', async () => {
  const url = Object.assign(new URL(bare.url), { username: `${target.run}_nobody`, password: 's3cret' });
  project.env.DATABASE_URL = url.href;
  const { code, stdout, stderr } = await project.keyweave('migrate', 'up', '--debug');
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^error: .*connect/i);
  expect(stderr).not.toContain('s3cret');
});
