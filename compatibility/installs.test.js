const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { ROOT, commandOf } = require('../scripts/lib/processes');
const { rootDependencies } = require('../scripts/lib/root-dependencies');
const { runDirectory } = require('../scripts/lib/test-run');
const { exec } = require('./support/commands');
const { DATABASES, createDatabase } = require('./support/databases');
const { INSTALLED, MANIFESTS, asInCheckout, install, writeFiles } = require('./support/projects');

const node = process.execPath;

/** A repository of the files as they are now, so that uncommitted work is what gets tested. */
async function snapshotRepository() {
  const repository = path.join(runDirectory(), 'repository');
  const files = await exec(ROOT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0').filter((each) => each && fs.existsSync(path.join(ROOT, each)))) {
    fs.cpSync(path.join(ROOT, file), path.join(repository, file));
  }
  const git = [
    'git',
    '-c',
    'user.name=Keyweave',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
  ];
  for (const command of ['init', 'add --all', 'commit --no-verify --message=Snapshot']) {
    await exec(repository, [...git, ...command.split(' ')]);
  }
  return repository;
}

async function installFromGit() {
  const url = `git+${pathToFileURL(await snapshotRepository())}`;
  const project = await install(path.join(runDirectory(), 'from-git'), [url, asInCheckout('better-sqlite3')]);
  // A later install must leave the links to the packages in place.
  return install(project, [asInCheckout('@types/node')]);
}

test('the root package repeats what the packages depend on', () => {
  expect(require('../package.json').dependencies).toEqual(rootDependencies());
});

describe.each([
  ['packed tarballs', () => INSTALLED],
  ['a git URL', installFromGit],
])('installed from %s', (_, installKeyweave) => {
  let root, project;

  beforeAll(async () => {
    root = await installKeyweave();
    project = writeFiles(path.join(root, 'quick-start'), {
      'main.ts': fs.readFileSync(path.join(ROOT, 'examples/quick-start.ts'), 'utf8'),
      'tsconfig.json': {
        compilerOptions: {
          strict: true,
          target: 'es2022',
          module: 'nodenext',
          types: ['node'],
          skipLibCheck: true,
        },
      },
    });
    await exec(project, [node, commandOf('typescript')]);
  });

  test.each(DATABASES)('a required cycle is saved and read back on %s', async (kind) => {
    const output = await exec(project, [node, 'main.js'], { DATABASE_URL: await createDatabase(kind) });
    expect(output).toContain('Inserted 5 entities.');
    expect(output).toContain('Acme has addresses in Leeds and York.');
  });

  test.each(MANIFESTS)('$name is there, and sees the same core', async ({ name }) => {
    const script = `
      const { createRequire } = require('node:module');
      const own = createRequire(require.resolve('${name}/package.json'));
      console.log(own.resolve('@keyweave/core') === require.resolve('@keyweave/core'));`;
    expect(await exec(project, [node, '--eval', script])).toBe('true\n');
  });

  test.each(MANIFESTS.flatMap(({ bin = {} }) => Object.keys(bin)))('the %s command runs', async (command) => {
    expect(await exec(root, [path.join(root, 'node_modules/.bin', command), '--help'])).toContain(command);
  });
});
