const { spawnSync } = require('node:child_process');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '../..');

/** The compatibility suite, whose heavy tools are installed apart and only when needed. */
const TOOLS = path.join(ROOT, 'compatibility');

/** A failure whose message says all there is to say, so it is shown without a stack. */
class Failure extends Error {}

/** Runs a program at the repository's root, showing its output. */
function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (status !== 0) {
    throw new Failure(`\`${[path.basename(program), ...args].join(' ')}\` failed. ${error?.message ?? ''}`);
  }
}

/** What a program prints, or undefined if it is missing or fails. */
function outputOf(program, args) {
  const { status, stdout } = spawnSync(program, args, { cwd: ROOT, encoding: 'utf8', timeout: 20_000 });
  return status === 0 ? stdout.trim() : undefined;
}

function npm(args, cwd = ROOT) {
  // On Windows npm is a batch file, which only a shell can start.
  run('npm', args, { cwd, shell: process.platform === 'win32' });
}

/** The script behind an installed package's command, to be run with Node on any system. */
function commandOf(packageName, installedIn = ROOT) {
  const directory = path.join(installedIn, 'node_modules', packageName);
  const { bin } = require(path.join(directory, 'package.json'));
  return path.join(directory, typeof bin === 'string' ? bin : (bin[packageName] ?? Object.values(bin)[0]));
}

async function main(script) {
  try {
    await script();
  } catch (error) {
    console.error(error instanceof Failure ? error.message : error);
    process.exitCode = 1;
  }
}

module.exports = { Failure, ROOT, TOOLS, commandOf, main, npm, outputOf, run };
