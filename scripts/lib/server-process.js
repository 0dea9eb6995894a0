// A throwaway server from the binaries on this machine, in a temporary folder of its own.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { outputOf } = require('./processes');
const { untilReady } = require('./waiting');

const MOST_STARTS = 3;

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

function findBinaries(name) {
  return searchPath()
    .map((directory) => path.join(directory, name))
    .filter((file) => fs.existsSync(file));
}

function binary(name) {
  const [found] = findBinaries(name);
  if (!found) throw new Error(`${name} is not installed`);
  return fs.realpathSync(found);
}

/** PostgreSQL refuses to run as root, and the others should not. */
function serverAccount() {
  if (process.getuid?.() !== 0) return {};
  return { uid: Number(outputOf('id', ['-u', 'nobody'])), gid: Number(outputOf('id', ['-g', 'nobody'])) };
}

/** Set `url`, `command` and `stopSignal` before `start`. The lifetime's end stops it and removes its folder. */
class ServerProcess {
  #account = serverAccount();
  #running;

  /** `protocol` is `postgres`, `mariadb` or `mysql`. */
  constructor(protocol, { onExit, signal }) {
    this.protocol = protocol;
    this.signal = signal;
    this.directory = fs.mkdtempSync(path.join(os.tmpdir(), `keyweave-${protocol}-`));
    this.#own(this.directory);
    onExit(() =>
      this.stop().then(() => fs.rmSync(this.directory, { recursive: true, force: true, maxRetries: 5 })),
    );
  }

  path(name) {
    return path.join(this.directory, name);
  }

  /** Writes a file that only the server can read, and gives its path. */
  write(name, content) {
    fs.writeFileSync(this.path(name), content, { mode: 0o600 });
    this.#own(this.path(name));
    return this.path(name);
  }

  /** Runs a program that fills the folder. */
  async prepare(command) {
    const [status] = await once(this.#spawn(command), 'exit');
    if (status !== 0) throw this.#failure('its data folder could not be made');
  }

  /** Resolves when it answers. `flags` are for this start only. One that dies of `startupRace` is started again. */
  async start(flags = []) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#startOnce(flags);
      } catch (error) {
        if (attempt === MOST_STARTS || !this.startupRace?.test(error.message)) throw error;
      }
    }
  }

  async #startOnce(flags) {
    // Detached, so that Ctrl-C reaches the script first and the server is stopped in good order.
    const child = this.#spawn([...this.command, ...flags], { detached: true });
    let stopped;
    const ended = new Promise((resolve) => {
      child.once('error', resolve).once('exit', () => resolve());
    }).then((cause) => {
      this.#running = undefined;
      stopped = this.#failure('the server stopped', cause);
    });
    this.#running = { child, ended };
    await untilReady({ name: this.protocol }, this.url, () => {
      this.signal?.throwIfAborted();
      if (stopped) throw stopped;
    });
    return this;
  }

  async stop() {
    this.#running?.child.kill(this.stopSignal);
    await this.#running?.ended;
  }

  /** A crash. PostgreSQL's sessions are processes of their own, which go with it. */
  async kill() {
    if (!this.#running) return;
    const { child, ended } = this.#running;
    child.kill('SIGSTOP');
    for (const id of outputOf('pgrep', ['-P', String(child.pid)])?.split('\n') ?? [])
      process.kill(Number(id), 'SIGKILL');
    child.kill('SIGKILL');
    await ended;
  }

  #spawn([program, ...args], options) {
    const log = fs.openSync(this.path('log'), 'a');
    try {
      const env = { PATH: searchPath().join(path.delimiter), TMPDIR: this.directory };
      return spawn(program, args, {
        ...this.#account,
        ...options,
        env,
        cwd: this.directory,
        stdio: ['ignore', log, log],
      });
    } finally {
      fs.closeSync(log);
    }
  }

  #own(file) {
    if (this.#account.uid) fs.chownSync(file, this.#account.uid, this.#account.gid);
  }

  #failure(what, error) {
    return new Error(`${what}: ${error?.message ?? fs.readFileSync(this.path('log'), 'utf8').slice(-4000)}`);
  }
}

module.exports = { ServerProcess, binary, findBinaries };
