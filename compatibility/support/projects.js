// Users' projects, in the run's temporary folder, where nothing of the checkout can be resolved by accident.
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../../scripts/lib/processes');
const { runDirectory } = require('../../scripts/lib/test-run');
const { packageDirectories } = require('../../scripts/lib/workspace');
const { exec } = require('./commands');

const TARBALLS = path.join(runDirectory(), 'tarballs');
const PREBUILDS = path.join(runDirectory(), 'prebuilds');
/** The project into which every tarball is installed. Folders made inside it share that install. */
const INSTALLED = path.join(runDirectory(), 'installed');

const MANIFESTS = packageDirectories().map((directory) => require(path.join(directory, 'package.json')));

/** What a user can import, such as `@keyweave/core/driver`. */
const ENTRY_POINTS = MANIFESTS.flatMap(({ name, exports = {} }) =>
  Object.keys(exports)
    .filter((subpath) => !subpath.endsWith('.json'))
    .map((subpath) => path.posix.join(name, subpath)),
);

function tarballOf(name) {
  const { version } = MANIFESTS.find((manifest) => manifest.name === name);
  return path.join(TARBALLS, `${name.slice(1).replace('/', '-')}-${version}.tgz`);
}

/** `name@version`, at the version that the checkout uses, which npm's cache then already holds. */
function asInCheckout(name) {
  return `${name}@${require(path.join(ROOT, 'node_modules', name, 'package.json')).version}`;
}

function writeFiles(directory, files) {
  fs.mkdirSync(directory, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(
      path.join(directory, name),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
  }
  return directory;
}

/** Packs the checkout's compiled SQLite where better-sqlite3's installer looks before it downloads or compiles. */
async function shareCompiledSqlite() {
  const source = path.join(ROOT, 'node_modules/better-sqlite3');
  const { version } = require(path.join(source, 'package.json'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}`;
  fs.mkdirSync(PREBUILDS, { recursive: true });
  await exec(source, [
    'tar',
    'czf',
    path.join(PREBUILDS, `${name}.tar.gz`),
    'build/Release/better_sqlite3.node',
  ]);
}

async function install(directory, args) {
  if (!fs.existsSync(directory)) writeFiles(directory, { 'package.json': { name: 'shop', private: true } });
  await exec(directory, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...args], {
    npm_config_better_sqlite3_local_prebuilds: PREBUILDS,
  });
  return directory;
}

module.exports = {
  ENTRY_POINTS,
  INSTALLED,
  MANIFESTS,
  TARBALLS,
  asInCheckout,
  install,
  shareCompiledSqlite,
  tarballOf,
  writeFiles,
};
