const path = require('node:path');
const { exec } = require('./support/commands');
const { BUILDS, ENTRIES, bundle, createProject } = require('./support/compilers');
const { DATABASES, createDatabase } = require('./support/databases');

const ONE_LINE_OF_JSON = /^\{.*\}$/m;

// better-sqlite3 is compiled for one version of Node, so the others save on a server.
const server = DATABASES.find((name) => name !== 'sqlite');
let serverUrl, expectedSchemas;

async function runExample(project, command, url = '') {
  const output = await exec(project, command, { DATABASE_URL: url });
  return JSON.parse(ONE_LINE_OF_JSON.exec(output)[0]);
}

beforeAll(async () => {
  if (!server) throw new Error('Running on other versions of Node needs PostgreSQL, MariaDB or MySQL.');
  serverUrl = await createDatabase(server);
  const reference = { ...BUILDS[0], compiler: 'reference' };
  const project = createProject(reference);
  const argumentsFor = await reference.compile(project, reference);
  expectedSchemas = (await runExample(project, [process.execPath, ...argumentsFor(ENTRIES[0])])).schemas;
});

test.each(['sqlite', 'postgres', 'mysql'])('the schema that every build must give on %s is whole', (name) => {
  expect(expectedSchemas[name].join(' ').replace(/["`]/g, '')).toMatch(
    /TABLE addresses.*verified.*TABLE customers.*tier.*since.*note.*contact_email.*default_address_id.*TABLE payments.*'Card'/,
  );
});

async function expectTheSameResult(project, command, url) {
  const { schemas, saved } = await runExample(project, command, url);
  expect(schemas).toEqual(expectedSchemas);
  expect(saved).toEqual({
    name: 'Acme',
    tier: 'gold',
    since: '2026-03-08T07:30:00.000Z',
    town: 'Leeds',
    isCycle: true,
    payments: ['card 4242: 12.50', 'transfer GB33: 7.25'],
  });
}

describe.each(BUILDS)('[F6] $compiler, $decorators decorators, $format', (build) => {
  let project, argumentsFor;

  beforeAll(async () => {
    project = createProject(build);
    argumentsFor = await build.compile(project, build);
  });

  test(`gives the schema and saves on Node ${process.versions.node}`, async () => {
    await expectTheSameResult(project, [process.execPath, ...argumentsFor(ENTRIES[0])]);
  });

  test.each([
    [22, ENTRIES[1]],
    [24, ENTRIES[0]],
  ])('does the same on Node %i, loading %s', async (version, entry) => {
    const node = path.join(__dirname, `node_modules/node${version}/bin/node`);
    expect(await exec(project, [node, '--version'])).toMatch(`v${version}.`);
    await expectTheSameResult(project, [node, ...argumentsFor(entry)], serverUrl);
  });
});

test('[F6] a bundle that has lost its class names is refused, and renames no table', async () => {
  const build = { compiler: 'nameless', decorators: 'legacy', format: 'cjs' };
  const project = createProject(build);
  const argumentsFor = await bundle(project, build, { keepNames: false });
  await expect(exec(project, [process.execPath, ...argumentsFor(ENTRIES[0])])).rejects.toThrow(/minified/);
});
