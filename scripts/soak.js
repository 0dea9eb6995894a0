// `npm run soak [-- seconds]`: soaks the three databases side by side, on throwaway servers. See docs/production.md.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createServer } = require('./lib/binary-servers');
const { withLifetime } = require('./lib/lifetime');
const { Failure, ROOT, main } = require('./lib/processes');
const { withServer } = require('./lib/servers');
const { ensureInstalled } = require('./lib/workspace');

const DATABASES = ['sqlite', 'postgres', 'mariadb'];
/** A process that outlasts its soak by this much is hanging, or has left something open. */
const OVERTIME_SECONDS = 180;

async function emptyDatabase(name, lifetime) {
  if (name === 'sqlite') {
    const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'keyweave-soak-'));
    lifetime.onExit(() => fs.rmSync(directory, { recursive: true, force: true }));
    return path.join(directory, 'soak.db');
  }
  const { url } = await (await createServer(name, lifetime)).start();
  await withServer({ name }, url, (query) => query('CREATE DATABASE soak'));
  return Object.assign(new URL(url), { pathname: '/soak' }).href;
}

async function soak(name, url, seconds, { signal }) {
  const args = ['--expose-gc', '--import=tsx', 'integration-tests/soak/soak.ts', name, url, String(seconds)];
  const env = { ...process.env, TSX_TSCONFIG_PATH: 'tsconfig.test.json' };
  const child = spawn(process.execPath, args, {
    cwd: ROOT,
    env,
    stdio: 'inherit',
    timeout: (seconds + OVERTIME_SECONDS) * 1000,
  });
  signal.addEventListener('abort', () => child.kill());
  const [status] = await once(child, 'exit');
  if (child.killed && !signal.aborted)
    console.error(`${name}: stopped, ${OVERTIME_SECONDS} s past its time.`);
  return status === 0 ? [] : [name];
}

main(async () => {
  const seconds = Number(process.argv[2] ?? 300);
  if (!Number.isInteger(seconds) || seconds < 10)
    throw new Failure('Give the length in whole seconds, 10 or more.');
  ensureInstalled();
  await withLifetime(async (lifetime) => {
    const urls = [];
    for (const name of DATABASES) urls.push(await emptyDatabase(name, lifetime));
    const failed = (
      await Promise.all(DATABASES.map((name, index) => soak(name, urls[index], seconds, lifetime)))
    ).flat();
    if (failed.length > 0) throw new Failure(`The soak failed on ${failed.join(', ')}.`);
  });
});
