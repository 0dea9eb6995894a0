const fs = require('node:fs');
const path = require('node:path');
const { ROOT, TOOLS, commandOf } = require('../scripts/lib/processes');
const { runDirectory } = require('../scripts/lib/test-run');
const { exec } = require('./support/commands');
const { ENTRY_POINTS, INSTALLED, MANIFESTS, install, tarballOf, writeFiles } = require('./support/projects');

const node = process.execPath;

describe.each(MANIFESTS)('the tarball of $name', ({ name, type }) => {
  test('passes publint', async () => {
    const output = await exec(ROOT, [node, commandOf('publint', TOOLS), '--strict', tarballOf(name)]);
    expect(output).not.toMatch(/Errors|Warnings/);
  });

  test('passes arethetypeswrong', async () => {
    const attw = commandOf('@arethetypeswrong/cli', TOOLS);
    const profile = type === 'module' ? 'esm-only' : 'strict';
    const output = await exec(ROOT, [node, attw, tarballOf(name), '--profile', profile]);
    expect(output).not.toContain('does not contain types');
  });

  test('holds the licence, and no tests or sources', async () => {
    const files = (await exec(ROOT, ['tar', 'tzf', tarballOf(name)])).split('\n');
    expect(files).toContain('package/LICENSE');
    expect(files.filter((file) => /\.test\.|^package\/src\/|tsbuildinfo/.test(file))).toEqual([]);
  });
});

test('every package shares the one core, as a peer', () => {
  for (const { name, dependencies, peerDependencies } of MANIFESTS) {
    if (name === '@keyweave/core') continue;
    expect([name, dependencies?.['@keyweave/core']]).toEqual([name, undefined]);
    expect(peerDependencies).toHaveProperty(['@keyweave/core']);
  }
});

test.each(ENTRY_POINTS)('%s gives the same objects to import and to require', async (entry) => {
  const script = `
    import { createRequire } from 'node:module';
    import * as imported from '${entry}';
    const required = createRequire(import.meta.url)('${entry}');
    const names = Object.keys(required);
    console.log(JSON.stringify(names.filter((name) => imported[name] !== required[name])));`;
  expect(JSON.parse(await exec(INSTALLED, [node, '--input-type=module', '--eval', script]))).toEqual([]);
});

test('the declarations compile with no help from the checkout, and without skipLibCheck', async () => {
  const imports = ENTRY_POINTS.map((entry, index) => `export * as entry${index} from '${entry}';`).join('\n');
  const project = writeFiles(path.join(INSTALLED, 'declarations'), {
    'index.mts': imports,
    'tsconfig.json': {
      compilerOptions: { strict: true, noEmit: true, target: 'es2022', module: 'nodenext' },
    },
  });
  expect(await exec(project, [node, commandOf('typescript')])).toBe('');
});

const CLIENTS = { sqlite: 'better-sqlite3', postgres: 'pg', mysql: 'mysql2' };

test.each(Object.keys(CLIENTS))('choosing %s installs no other client', async (driver) => {
  const others = Object.keys(CLIENTS).filter((each) => each !== driver);
  const chosen = MANIFESTS.filter(({ name }) => !others.includes(path.basename(name)));
  const tarballs = chosen.map(({ name }) => tarballOf(name));
  const project = await install(path.join(runDirectory(), driver), ['--package-lock-only', ...tarballs]);
  const { packages } = JSON.parse(fs.readFileSync(path.join(project, 'package-lock.json'), 'utf8'));
  const installed = Object.keys(packages).map((location) => location.split('node_modules/').at(-1));
  expect(Object.values(CLIENTS).filter((client) => installed.includes(client))).toEqual([CLIENTS[driver]]);
});
