// Throwaway servers from docker-compose.yml, in a Compose project and on ports of their own.
const { outputOf, run } = require('./processes');
const { runName } = require('./test-run');
const { freePort, untilReady } = require('./waiting');

const URLS = {
  postgres: (port) => `postgres://postgres:keyweave@127.0.0.1:${port}/postgres`,
  mariadb: (port) => `mysql://root:keyweave@127.0.0.1:${port}`,
  mysql: (port) => `mysql://root:keyweave@127.0.0.1:${port}?allowPublicKeyRetrieval=true`,
};

function composeCommand() {
  if (outputOf('docker', ['info']) === undefined) throw new Error('no Docker engine is running');
  if (outputOf('docker', ['compose', 'version']) !== undefined) return ['docker', 'compose'];
  if (outputOf('docker-compose', ['version']) !== undefined) return ['docker-compose'];
  throw new Error('Docker Compose is not installed');
}

async function startInDocker(server, { onExit, signal }) {
  const [program, ...prefix] = composeCommand();
  const port = await freePort();
  const project = ['--file', 'docker-compose.yml', '--project-name', `${runName()}_${server.name}`];
  const env = { ...process.env, [`KEYWEAVE_${server.name.toUpperCase()}_PORT`]: String(port) };
  const compose = (...args) => run(program, [...prefix, ...project, ...args], { env });

  onExit(() => compose('down', '--volumes', '--timeout', '1'));
  compose('up', '--detach', server.name);
  const url = URLS[server.name](port);
  await untilReady(server, url, () => signal.throwIfAborted());
  return url;
}

module.exports = { startInDocker };
