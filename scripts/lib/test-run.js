// Everything that a test run makes carries the run's name, so that it can remove its own and nothing else.
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { SERVERS, urlOf, withServer } = require('./servers');

const RUN_NAME = /^keyweave_test_[0-9a-f]{10}$/;

/** Made once, and passed to child processes through the environment. */
function runName() {
  if (!RUN_NAME.test(process.env.KEYWEAVE_TEST_RUN ?? '')) {
    process.env.KEYWEAVE_TEST_RUN = `keyweave_test_${randomBytes(5).toString('hex')}`;
  }
  return process.env.KEYWEAVE_TEST_RUN;
}

/** Holds the run's SQLite files, and a `<server>.used` file for each server on which it made a database. */
function runDirectory() {
  return path.join(os.tmpdir(), runName());
}

async function dropDatabases(server) {
  const isPostgres = server.name === 'postgres';
  await withServer(server, urlOf(server), async (query) => {
    const names = await query(isPostgres ? 'SELECT datname FROM pg_database' : 'SHOW DATABASES');
    if (!isPostgres) await query('SET foreign_key_checks = 0');
    for (const name of names.filter((each) => each.startsWith(`${runName()}_`))) {
      await query(isPostgres ? `DROP DATABASE "${name}" WITH (FORCE)` : `DROP DATABASE \`${name}\``);
    }
  });
}

async function cleanUpRun() {
  const used = SERVERS.filter((server) => fs.existsSync(path.join(runDirectory(), `${server.name}.used`)));
  fs.rmSync(runDirectory(), { recursive: true, force: true });
  await Promise.all(used.map(dropDatabases));
}

module.exports = { cleanUpRun, runDirectory, runName };
