const { startFromBinaries } = require('./binary-servers');
const { startInDocker } = require('./docker-servers');
const { withServer } = require('./servers');
const { runName } = require('./test-run');

/** Where a server may come from, in order of preference. Each gives its URL, or throws the reason why not. */
const SOURCES = {
  local: { label: 'usual local port', urlOf: (server) => server.localUrl },
  docker: { label: 'Docker Compose', urlOf: startInDocker },
  binaries: { label: 'local binaries', urlOf: startFromBinaries },
};

/** Makes sure that this is the right kind of server and that it lets us make databases. Gives its version. */
function inspect(server, url) {
  return withServer(server, url, async (query) => {
    const [version] = await query(server.name === 'postgres' ? 'SHOW server_version' : 'SELECT VERSION()');
    const isMariaDb = version.includes('MariaDB');
    if (isMariaDb !== (server.name === 'mariadb')) {
      throw new Error(`the server there is ${isMariaDb ? 'MariaDB' : 'MySQL'}`);
    }
    await query(`CREATE DATABASE ${runName()}_probe`);
    await query(`DROP DATABASE ${runName()}_probe`);
    return /^[\d.]*/.exec(version)[0];
  });
}

/**
 * Resolves to `{ url, description }`, or to `{ reasons }` when the server cannot be had. An address that the
 * user gave is never passed over for another.
 */
async function findServer(server, onlySource, lifetime) {
  const given = { label: server.variable, urlOf: () => process.env[server.variable] };
  const sources = onlySource ? [SOURCES[onlySource]] : given.urlOf() ? [given] : Object.values(SOURCES);
  const reasons = [];
  for (const source of sources) {
    lifetime.signal.throwIfAborted();
    try {
      const url = await source.urlOf(server, lifetime);
      if (!url) throw new Error('it has none');
      const version = await inspect(server, url);
      return { url, description: `${version} at ${new URL(url).host} (${source.label})` };
    } catch (error) {
      reasons.push(`${source.label}: ${error.message || error.code}`);
    }
  }
  return { reasons };
}

module.exports = { SOURCES, findServer };
