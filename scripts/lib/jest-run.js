const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ROOT, commandOf } = require('./processes');
const { runName } = require('./test-run');

/** Resolves to jest's own account of the run, or to nothing if it gave none. */
async function runJest(jestArguments, { onExit, signal }) {
  const resultFile = path.join(os.tmpdir(), `${runName()}.json`);
  onExit(() => fs.rmSync(resultFile, { force: true }));
  const args = [commandOf('jest'), ...jestArguments, '--json', `--outputFile=${resultFile}`];
  signal.throwIfAborted();
  const jest = spawn(process.execPath, args, { cwd: ROOT, stdio: 'inherit' });
  signal.addEventListener('abort', () => jest.kill());
  const [status] = await once(jest, 'exit');
  process.exitCode = status ?? 1;
  return fs.existsSync(resultFile) ? JSON.parse(fs.readFileSync(resultFile, 'utf8')) : undefined;
}

function summary(results) {
  const failed = results.numFailedTests + results.numRuntimeErrorTestSuites;
  const skipped = results.numPendingTests > 0 ? `, ${results.numPendingTests} skipped` : '';
  return `${results.numPassedTests} passed, ${failed} failed${skipped}`;
}

module.exports = { runJest, summary };
