// Throwaway servers from the binaries on this machine, each in a temporary folder and on a port of its own.
const { spawn, spawnSync } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { outputOf } = require('./processes');
const { freePort, untilReady } = require('./waiting');

/** Debian keeps server binaries off an ordinary user's PATH. */
function searchPath() {
  const debian = '/usr/lib/postgresql';
  const versions = fs.existsSync(debian) ? fs.readdirSync(debian).sort((left, right) => right - left) : [];
  return [
    ...(process.env.PATH ?? '').split(path.delimiter).filter(Boolean),
    ...versions.map((version) => path.join(debian, version, 'bin')),
    '/usr/sbin',
    '/usr/libexec',
  ];
}

function binary(name) {
  const found = searchPath()
    .map((directory) => path.join(directory, name))
    .find((file) => fs.existsSync(file));
  if (!found) throw new Error(`${name} is not installed`);
  return fs.realpathSync(found);
}

/** PostgreSQL refuses to run as root, and MariaDB should not. */
function serverAccount() {
  if (process.getuid?.() !== 0) return {};
  return { uid: Number(outputOf('id', ['-u', 'nobody'])), gid: Number(outputOf('id', ['-g', 'nobody'])) };
}

const RECIPES = {
  postgres({ directory, port, password }) {
    const data = path.join(directory, 'data');
    const initdb = binary('initdb');
    return {
      secret: password,
      initialize: [
        initdb,
        `--pgdata=${data}`,
        `--pwfile=${path.join(directory, 'secret')}`,
        ...['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C', '--no-sync'],
      ],
      serve: [
        path.join(path.dirname(initdb), 'postgres'),
        ...['-D', data, '-h', '127.0.0.1', '-p', String(port), '-k', directory, '-F'],
      ],
      stopSignal: 'SIGINT',
      url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
    };
  },

  mariadb({ directory, port, password }) {
    const shared = ['--no-defaults', `--datadir=${path.join(directory, 'data')}`, '--skip-name-resolve'];
    return {
      secret: `GRANT ALL ON *.* TO keyweave@'127.0.0.1' IDENTIFIED BY '${password}' WITH GRANT OPTION;\n`,
      initialize: [binary('mariadb-install-db'), ...shared, '--skip-test-db'],
      serve: [
        binary('mariadbd'),
        ...shared,
        `--port=${port}`,
        `--socket=${path.join(directory, 'socket')}`,
        `--init-file=${path.join(directory, 'secret')}`,
        '--bind-address=127.0.0.1',
        '--character-set-server=utf8mb4',
        '--innodb-flush-log-at-trx-commit=0',
      ],
      stopSignal: 'SIGTERM',
      url: `mysql://keyweave:${password}@127.0.0.1:${port}`,
    };
  },
};

async function startFromBinaries(server, { onExit, signal }) {
  if (!RECIPES[server.name]) throw new Error(`${server.title} is started only through Docker`);
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), `keyweave-${server.name}-`));
  onExit(() => fs.rmSync(directory, { recursive: true, force: true }));
  const password = randomBytes(16).toString('hex');
  const recipe = RECIPES[server.name]({ directory, port: await freePort(), password });

  const account = serverAccount();
  fs.writeFileSync(path.join(directory, 'secret'), recipe.secret);
  if (account.uid) fs.chownSync(directory, account.uid, account.gid);
  const logFile = path.join(directory, 'log');
  const log = fs.openSync(logFile, 'a');
  const options = { ...account, cwd: directory, stdio: ['ignore', log, log] };
  const failure = (what, error) =>
    new Error(`${what}: ${error?.message ?? fs.readFileSync(logFile, 'utf8')}`);

  const { status, error } = spawnSync(recipe.initialize[0], recipe.initialize.slice(1), options);
  if (status !== 0) throw failure('its data folder could not be made', error);

  // Detached, so that Ctrl-C reaches this script first and the server is stopped in good order.
  const child = spawn(recipe.serve[0], recipe.serve.slice(1), { ...options, detached: true });
  let stopped;
  const ended = new Promise((resolve) => {
    child.once('error', resolve).once('exit', () => resolve());
  }).then((cause) => (stopped = failure('the server stopped', cause)));
  onExit(() => {
    child.kill(recipe.stopSignal);
    return ended;
  });

  await untilReady(server, recipe.url, () => {
    signal.throwIfAborted();
    if (stopped) throw stopped;
  });
  return recipe.url;
}

module.exports = { startFromBinaries };
