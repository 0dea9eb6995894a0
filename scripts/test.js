// `npm test`: finds or starts the database servers, runs jest, and leaves nothing behind. See docs/testing.md.
const { SOURCES, findServer } = require('./lib/find-servers');
const { runJest, summary } = require('./lib/jest-run');
const { withLifetime } = require('./lib/lifetime');
const { Failure, main } = require('./lib/processes');
const { SERVERS, chosenDatabases } = require('./lib/servers');
const { cleanUpRun } = require('./lib/test-run');
const { ensureBuilt, ensureInstalled } = require('./lib/workspace');

function parseArguments(args) {
  const option = args.find((arg) => arg.startsWith('--servers='));
  const source = option?.slice('--servers='.length);
  if (option && !Object.hasOwn(SOURCES, source)) {
    throw new Failure(`--servers takes one of ${Object.keys(SOURCES).join(', ')}.`);
  }
  return { source, jestArguments: args.filter((arg) => arg !== option) };
}

/** Puts the servers' addresses in the environment, for jest.config.js, and gives a line about each database. */
async function prepareDatabases(source, lifetime) {
  const named = Boolean(process.env.KEYWEAVE_DATABASES);
  const wanted = new Set(chosenDatabases());
  if (source === 'docker' && !named) wanted.add('mysql');
  const underCi = !['', 'false', '0'].includes(process.env.CI ?? '');
  const lines = [
    `SQLite: ${wanted.has('sqlite') ? 'temporary files' : 'SKIPPED, not in KEYWEAVE_DATABASES'}`,
  ];

  for (const server of SERVERS) {
    if (!wanted.has(server.name)) {
      const why = named
        ? 'not in KEYWEAVE_DATABASES'
        : `name it in KEYWEAVE_DATABASES or set ${server.variable}`;
      lines.push(`${server.title}: SKIPPED, ${why}`);
      continue;
    }
    const { url, description, reasons } = await findServer(server, source, lifetime);
    if (url) {
      process.env[server.variable] = url;
      lines.push(`${server.title}: ${description}`);
      continue;
    }
    const details = reasons.map((reason) => `\n    ${reason}`).join('');
    if (underCi || named || source || process.env[server.variable]) {
      throw new Failure(`${server.title} is required for this run, but no server could be had.${details}`);
    }
    wanted.delete(server.name);
    lines.push(
      `${server.title}: SKIPPED, no server could be had. Set ${server.variable} to use one.${details}`,
    );
  }
  process.env.KEYWEAVE_DATABASES = [...wanted].join();
  return lines.join('\n');
}

main(async () => {
  const { source, jestArguments } = parseArguments(process.argv.slice(2));
  ensureInstalled();
  ensureBuilt();
  const report = await withLifetime(async (lifetime) => {
    const databases = await prepareDatabases(source, lifetime);
    console.log(`${databases}\n`);
    lifetime.onExit(cleanUpRun);
    const results = await runJest(jestArguments, lifetime);
    return results && `\n${databases}\n\n${summary(results)}`;
  });
  if (report) console.log(report);
});
