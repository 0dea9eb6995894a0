// Builds the packages, installs the other libraries if need be, compiles the benchmarks and runs them.
const fs = require('node:fs');
const path = require('node:path');
const { main, npm, run } = require('../scripts/lib/processes');
const { SERVERS, urlOf } = require('../scripts/lib/servers');
const { ensureBuilt, ensureInstalled } = require('../scripts/lib/workspace');

const MODULES = path.join(__dirname, 'node_modules');

function ensurePeers() {
  const lockfile = fs.readFileSync(path.join(__dirname, 'package-lock.json'), 'utf8');
  const installed = path.join(MODULES, '.installed-lock.json');
  if (fs.existsSync(installed) && fs.readFileSync(installed, 'utf8') === lockfile) return;
  console.log('Installing the libraries to compare with.');
  npm(['ci', '--ignore-scripts', '--loglevel', 'error'], __dirname);
  // Without copies of their own, they all find the very client libraries that Keyweave uses.
  for (const client of Object.keys(require('./package.json').overrides)) {
    fs.rmSync(path.join(MODULES, client), { recursive: true, force: true });
  }
  fs.writeFileSync(installed, lockfile);
}

main(() => {
  ensureInstalled();
  ensureBuilt();
  ensurePeers();
  run(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', 'benchmarks', '--noCheck']);
  const env = {
    ...process.env,
    ...Object.fromEntries(SERVERS.map((server) => [server.variable, urlOf(server)])),
  };
  run(process.execPath, ['benchmarks/dist/benchmarks/src/main.js', ...process.argv.slice(2)], { env });
});
