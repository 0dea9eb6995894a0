// PostgreSQL and MariaDB from the binaries on this machine, each on a port of its own.
const { randomBytes } = require('node:crypto');
const path = require('node:path');
const { ServerProcess, binary, findBinary } = require('./server-process');
const { freePort } = require('./waiting');

const INSTALLERS = { postgres: 'initdb', mariadb: 'mariadb-install-db' };

function isInstalled(name) {
  return name in INSTALLERS && findBinary(INSTALLERS[name]) !== undefined;
}

/** One of the programs that are installed beside the server. */
function postgresBinary(name) {
  return path.join(path.dirname(binary(INSTALLERS.postgres)), name);
}

/** Each gives the command that makes its data folder. */
const RECIPES = {
  postgres(server, port, password) {
    const data = server.path('data');
    server.url = `postgres://postgres:${password}@127.0.0.1:${port}/postgres`;
    server.command = [
      postgresBinary('postgres'),
      '-D',
      data,
      '-h',
      '127.0.0.1',
      '-p',
      port,
      '-k',
      server.directory,
      '-F',
    ];
    server.stopSignal = 'SIGINT';
    return [
      postgresBinary('initdb'),
      `--pgdata=${data}`,
      `--pwfile=${server.write('secret', password)}`,
      ...['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C', '--no-sync'],
    ];
  },

  mariadb(server, port, password) {
    const shared = [
      '--no-defaults',
      `--datadir=${server.path('data')}`,
      '--skip-name-resolve',
      '--innodb-log-file-size=32M',
    ];
    const grant = `GRANT ALL ON *.* TO keyweave@'127.0.0.1' IDENTIFIED BY '${password}' WITH GRANT OPTION;\n`;
    server.url = `mysql://keyweave:${password}@127.0.0.1:${port}`;
    server.command = [
      binary('mariadbd'),
      ...shared,
      `--port=${port}`,
      `--socket=${server.path('socket')}`,
      `--init-file=${server.write('secret', grant)}`,
      '--bind-address=127.0.0.1',
      '--character-set-server=utf8mb4',
      // Written at each commit and never synced, which is enough to outlive a killed process.
      '--innodb-flush-log-at-trx-commit=2',
    ];
    server.stopSignal = 'SIGTERM';
    return [binary(INSTALLERS.mariadb), ...shared, '--skip-test-db'];
  },
};

/** A server that has no data folder yet, and the command that would make an empty one. */
async function blankServer(name, lifetime, password = randomBytes(16).toString('hex')) {
  const server = new ServerProcess(name, lifetime);
  return { server, initialize: RECIPES[name](server, String(await freePort()), password) };
}

/** A server that is ready to start. */
async function createServer(name, lifetime) {
  const { server, initialize } = await blankServer(name, lifetime);
  await server.prepare(initialize);
  return server;
}

async function startFromBinaries({ name, title }, lifetime) {
  if (!RECIPES[name]) throw new Error(`${title} is started only through Docker`);
  const server = await createServer(name, lifetime);
  return (await server.start()).url;
}

module.exports = { blankServer, createServer, isInstalled, postgresBinary, startFromBinaries };
