const { randomBytes } = require('node:crypto');
const { SERVERS, chosenDatabases, urlOf, withServer } = require('../../scripts/lib/servers');
const { runDirectory, runName } = require('../../scripts/lib/test-run');
const { writeFiles } = require('./projects');

/** The URL of a new database, which is dropped when the run ends. SQLite runs in memory, and has an empty one. */
async function createDatabase(kind) {
  const server = SERVERS.find(({ name }) => name === kind);
  if (!server) return '';
  writeFiles(runDirectory(), { [`${kind}.used`]: '' });
  const name = `${runName()}_${randomBytes(4).toString('hex')}`;
  await withServer(server, urlOf(server), (query) => query(`CREATE DATABASE ${name}`));
  return Object.assign(new URL(urlOf(server)), { pathname: `/${name}` }).href;
}

module.exports = { DATABASES: chosenDatabases(), createDatabase };
