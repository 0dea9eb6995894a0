// PostgreSQL, MariaDB and MySQL from the binaries on this machine, each on a port of its own.
const { randomBytes } = require('node:crypto');
const path = require('node:path');
const { outputOf } = require('./processes');
const { ServerProcess, binary, findBinaries } = require('./server-process');
const { freePort } = require('./waiting');

const INSTALLERS = { postgres: 'initdb', mariadb: 'mariadb-install-db' };

/** MariaDB installs a `mysqld` too. */
function findMysqld() {
  return findBinaries('mysqld').find((file) => !outputOf(file, ['--version'])?.includes('MariaDB'));
}

function isInstalled(name) {
  return name === 'mysql' ? findMysqld() !== undefined : findBinaries(INSTALLERS[name]).length > 0;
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

  mysql(server, port, password) {
    const mysqld = findMysqld();
    if (!mysqld) throw new Error("MySQL's mysqld is not on the PATH");
    const shared = [mysqld, '--no-defaults', `--datadir=${server.path('data')}`];
    const account = [
      `CREATE USER IF NOT EXISTS keyweave@'127.0.0.1' IDENTIFIED BY '${password}';`,
      "GRANT ALL ON *.* TO keyweave@'127.0.0.1' WITH GRANT OPTION;\n",
    ];
    // Without TLS, MySQL takes a password only under its RSA key.
    server.url = `mysql://keyweave:${password}@127.0.0.1:${port}?allowPublicKeyRetrieval=true`;
    server.command = [
      ...shared,
      `--port=${port}`,
      `--socket=${server.path('socket')}`,
      `--init-file=${server.write('secret', account.join('\n'))}`,
      ...['--bind-address=127.0.0.1', '--skip-name-resolve', '--mysqlx=OFF', '--skip-log-bin'],
      ...['--innodb-flush-log-at-trx-commit=2', '--innodb-doublewrite=OFF', '--innodb-file-per-table=OFF'],
    ];
    server.stopSignal = 'SIGTERM';
    return [...shared, '--initialize'];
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

async function startFromBinaries({ name }, lifetime) {
  const server = await createServer(name, lifetime);
  return (await server.start()).url;
}

module.exports = { blankServer, createServer, isInstalled, postgresBinary, startFromBinaries };
