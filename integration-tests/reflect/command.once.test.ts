import { spawn } from 'node:child_process';
import { onCleanUp } from '../support';
import { projectWith } from './projects';

const note = (members: string) => ({ 'src/note.ts': `export class Note { id = 0; ${members} }` });
const FILES = {
  ...note("kind!: 'a' | 'b';"),
  'src/options.ts': `
    import { Note } from './note';
    import { reflection } from './reflection';
    export default { entities: [Note], reflection };`,
};

test('[M9] --check writes nothing, and minds changes to classes but not to formatting', async () => {
  const project = projectWith(FILES);
  expect(await project.keyweave('reflect', '--check')).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('out of date'),
  });
  expect(project.list('src')).not.toContain('reflection.ts');
  expect((await project.keyweave('reflect')).stdout).toBe('src/reflection.ts (1 class) written.\n');

  const [head, first, second, ...rest] = project.read('src/reflection.ts').split('\n');
  const reformatted = [head, second, first, ...rest].join('\r\n').replaceAll("'", '"').replaceAll(';', '');
  project.write({
    'src/reflection.ts': `\ufeff${reformatted}`,
    'src/note.ts': Buffer.from(`\ufeff${note("kind!: 'b' | 'a';\r\n")['src/note.ts']}`, 'utf16le'),
  });
  expect((await project.keyweave('reflect', '--check')).code).toBe(0);

  project.write(note("kind!: 'a' | 'b' | null;"));
  const { code, stdout } = await project.keyweave('reflect', '--check', '--json');
  expect([code, JSON.parse(stdout)]).toEqual([
    3,
    { files: [{ file: 'src/reflection.ts', status: 'stale', classes: 1 }] },
  ]);
});

test('--tsconfig may name the folder of the project', async () => {
  const project = projectWith(FILES);
  expect((await project.keyweave('reflect', '--tsconfig', '.')).stdout).toBe(
    'src/reflection.ts (1 class) written.\n',
  );
  expect((await project.keyweave('reflect', '--check')).code).toBe(0);
});

test('--watch follows changes into new folders, and keeps the last good file through errors', async () => {
  const project = projectWith(FILES);
  const child = spawn(process.execPath, [project.bin, 'reflect', '--watch'], { cwd: project.directory });
  onCleanUp(() => child.kill());
  const nextLine = (stream: NodeJS.ReadableStream) =>
    new Promise((resolve) => stream.once('data', (data) => resolve(String(data))));
  expect(await nextLine(child.stdout)).toContain('(1 class) written');
  const good = project.read('src/reflection.ts');

  project.write({ 'src/note.ts': "import { Tag } from './a/b/tag';\nexport class Note { tags?: Tag[]; }" });
  expect(await nextLine(child.stderr)).toContain("src/note.ts:2:28: Cannot find Tag in './a/b/tag'");
  expect(project.read('src/reflection.ts')).toBe(good);

  project.write({ 'src/a/b/tag.ts': 'export class Tag { id = 0; }' });
  expect(await nextLine(child.stdout)).toContain('(2 classes) written');
  project.write({ 'src/a/b/tag.ts': 'export class Tag { id = 0n; }' });
  await nextLine(child.stdout);
  expect(project.read('src/reflection.ts')).toContain("type: 'bigint'");
});

for (const [mistake, files, message] of [
  ['no reflection in the options', { 'src/options.ts': '' }, /import \{ reflection \}.*--out/s],
  ['a file of the user in its place', { 'src/reflection.ts': 'export const mine = 1;' }, /left alone/],
  ['a syntax error', note('title!: = ;'), /src\/note\.ts:1:\d+: Type expected/],
  ['an entity that cannot be found', { 'src/note.ts': 'export {};' }, /options\.ts:4:\d+: Cannot find Note/],
  ['a base that cannot be found', { 'src/note.ts': 'export class Note extends Row {}' }, /Cannot find Row/],
  [
    'an entity that is not exported',
    {
      'src/options.ts':
        "import { reflection } from './r'; class Own {} use({ entities: [Own], reflection });",
    },
    /options\.ts:1:\d+: Export Own/,
  ],
] as const) {
  test(`says what is wrong, and writes nothing, on ${mistake}`, async () => {
    const project = projectWith({ ...FILES, ...files });
    const before = project.list('src').map((file) => project.read(`src/${file}`));
    expect(await project.keyweave('reflect')).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
    expect(project.list('src').map((file) => project.read(`src/${file}`))).toEqual(before);
  });
}
