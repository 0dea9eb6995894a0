import { cpSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onCleanUp } from '../support';
import { createProject, type Files, type Project, stagedPackages } from '../support/project';

const config = (imports: string, entities = 'Item') => `
import { Database } from '@keyweave/core';
import { sqlite } from '@keyweave/sqlite';
${imports}
export default new Database({ driver: sqlite(':memory:'), entities: [${entities}] });
`;

/** Each column of the first class, with its type and what decided that. */
async function columnsOf(project: Project): Promise<string[]> {
  const { properties } = (await project.json('explain')).classes[0] as {
    properties: { column: string; type: string; decidedBy: { type: { name: string } } }[];
  };
  return properties.map(({ column, type, decidedBy }) => `${column} ${type} ${decidedBy.type.name}`);
}

async function failureOf(files: Files): Promise<string> {
  const { code, stdout, stderr } = await createProject(files).keyweave('explain');
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr;
}

test('CommonJS, with emitted metadata across files, aliases and fields that the compiler hides', async () => {
  const project = createProject({
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'tsconfig.app.json': `\uFEFF{ // comment\r\n "extends": "./base.json", "include": ["src"], }`,
    'base.json': {
      compilerOptions: {
        target: 'ES2021',
        module: 'CommonJS',
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        paths: { '@app/*': ['./src/*'] },
      },
    },
    'src/size.ts': `export enum Size { Small = 's' }\nexport type Stamp = bigint;`,
    'src/item.ts': `
      import { Column } from '@keyweave/core';
      import { Size, Stamp } from '@app/size';
      export class Item { id = 0; @Column() size!: Size; @Column() made!: Stamp; unseen?: object; }`,
    'keyweave.config.ts': config(`import { Item } from '@app/item';\nconsole.log(import.meta.url);`),
  });
  expect(await columnsOf(project)).toEqual([
    'id int typeFromInitialValue',
    'size string typeFromMetadata',
    'made bigint typeFromMetadata',
  ]);
});

test('ES modules, with standard decorators, top-level await, a re-exported type and a .cts file', async () => {
  const project = createProject({
    'package.json': { type: 'module', imports: { '#src/*': './src/*' } },
    'tsconfig.json': { compilerOptions: { target: 'ESNext', module: 'NodeNext', noEmit: true } },
    'src/limits.cts': 'export const LENGTH: number = 12;',
    'src/item.ts': `
      import { Column } from '@keyweave/core';
      import { LENGTH } from './limits.cjs';
      export type Code = string;
      export class Item { id = 0; @Column({ length: LENGTH }) accessor code: Code = ''; }`,
    'src/index.ts': `export { Item, Code } from './item.js';`,
    'keyweave.config.ts': config(`const { Item } = await import('#src/index.js');`),
  });
  expect(await columnsOf(project)).toEqual([
    'id int typeFromInitialValue',
    'code string(12) typeFromInitialValue',
  ]);
});

test('[M9] a config and a .env saved on Windows are found from a subfolder, and the environment wins', async () => {
  const source = config(`
    import { Column } from '@keyweave/core';
    class Item { @Column({ name: process.env.FIRST }) id = 0; @Column({ name: process.env.SECOND }) b = 0; }`);
  const project = createProject({
    'keyweave.config.ts': `\uFEFF${source.replaceAll('\n', '\r\n')}`,
    '.env': Buffer.from('\uFEFFFIRST=clé\r\nSECOND=file\r\n', 'utf16le'),
    'src/empty.ts': '',
  });
  project.env.SECOND = 'environment';
  project.cwd = project.path('src');
  expect(await columnsOf(project)).toEqual([
    'clé int typeFromInitialValue',
    'environment int typeFromInitialValue',
  ]);
});

test("a command line installed elsewhere works with the project's own core", async () => {
  const project = createProject({ 'keyweave.config.ts': config('class Item { id = 0; }') });
  const elsewhere = join(dirname(dirname(stagedPackages())), `global-${process.pid}`);
  onCleanUp(() => rmSync(elsewhere, { recursive: true }));
  mkdirSync(elsewhere);
  cpSync(stagedPackages(), join(elsewhere, 'node_modules/@keyweave'), { recursive: true });
  const bin = join(elsewhere, 'node_modules/@keyweave/cli/dist/bin.js');
  // Without the project's own migrations package, the one beside the command line has to serve.
  rmSync(project.path('node_modules/@keyweave'));
  mkdirSync(project.path('node_modules/@keyweave'));
  for (const name of ['core', 'sqlite']) {
    symlinkSync(join(stagedPackages(), name), project.path(`node_modules/@keyweave/${name}`), 'junction');
  }
  expect(await project.node(bin, 'migrate', 'status')).toMatchObject({ code: 0, stderr: '' });
});

test('a mistake in the project is told with its place, and without a stack trace or a password', async () => {
  const failures = await Promise.all([
    failureOf({}),
    failureOf({ 'keyweave.config.cjs': 'module.exports = { driver: 1 };' }),
    failureOf({ 'package.json': { type: 'module' }, 'keyweave.config.ts': '\nconst a = ;' }),
    failureOf({ 'keyweave.config.ts': "type A = 1;\n\nthrow new Error('no postgres://ann:s3cret@db/x');" }),
    failureOf({ 'keyweave.config.ts': config('class Item { id = 0; vague?: object; }') }),
  ]);
  expect(failures).toEqual([
    expect.stringContaining('Run "keyweave init"'),
    expect.stringContaining('keyweave.config.cjs must have a Database as its default export'),
    'error: keyweave.config.ts:2:11: Expression expected.\n',
    'error: keyweave.config.ts:3: no postgres://ann:***@db/x\n',
    expect.stringMatching(/^error: Item\.vague has a type that cannot be told/),
  ]);
});
