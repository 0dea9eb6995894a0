// Brings a clone up to date. It runs before anything is installed, so it uses only Node's own modules.
const fs = require('node:fs');
const path = require('node:path');
const { ROOT, TOOLS, commandOf, npm, outputOf, run } = require('./processes');

function readJson(...parts) {
  const file = path.join(...parts);
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined;
}

function packageDirectories() {
  return fs
    .readdirSync(path.join(ROOT, 'packages'))
    .map((name) => path.join(ROOT, 'packages', name))
    .filter((directory) => fs.existsSync(path.join(directory, 'package.json')));
}

function matchesLockfile(project) {
  return Object.entries(readJson(project, 'package-lock.json').packages).every(([location, locked]) => {
    if (!location.includes('node_modules/') || locked.optional || locked.devOptional) return true;
    const installed = readJson(project, location, 'package.json');
    return installed !== undefined && (locked.link || installed.version === locked.version);
  });
}

function ensureInstalled() {
  if (!matchesLockfile(ROOT)) {
    console.log('Installing dependencies. This takes a few minutes where SQLite has to be compiled.');
    npm(['ci', '--include=dev']);
  }
  if (outputOf(process.execPath, ['-e', 'require("better-sqlite3")(":memory:")']) === undefined) {
    console.log('Building better-sqlite3 for this version of Node.');
    npm(['rebuild', 'better-sqlite3']);
  }
}

function ensureToolsInstalled() {
  if (matchesLockfile(TOOLS)) return;
  console.log('Installing the tools of the compatibility suite.');
  npm(['ci', '--include=dev'], TOOLS);
}

function build() {
  for (const directory of packageDirectories()) {
    // npm packs only the licence that it finds in the package's own folder.
    fs.copyFileSync(path.join(ROOT, 'LICENSE'), path.join(directory, 'LICENSE'));
    // The compiler leaves behind the output of source files that no longer exist.
    fs.rmSync(path.join(directory, 'dist'), { recursive: true, force: true });
  }
  run(process.execPath, [commandOf('lerna'), 'run', 'build'], {
    env: { ...process.env, NX_DAEMON: 'false', NX_NO_CLOUD: 'true', NX_TUI: 'false' },
  });
}

function isBuilt(directory) {
  const built = fs.statSync(path.join(directory, 'dist/index.js'), { throwIfNoEntry: false });
  if (!built) return false;
  return fs
    .readdirSync(path.join(directory, 'src'), { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'))
    .every((file) => fs.statSync(path.join(directory, 'src', file)).mtimeMs <= built.mtimeMs);
}

function ensureBuilt() {
  if (!packageDirectories().every(isBuilt)) build();
}

module.exports = { build, ensureBuilt, ensureInstalled, ensureToolsInstalled, packageDirectories };
