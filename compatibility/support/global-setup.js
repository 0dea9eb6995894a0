const fs = require('node:fs');
const { ROOT } = require('../../scripts/lib/processes');
const { ensureToolsInstalled } = require('../../scripts/lib/workspace');
const { exec } = require('./commands');
const projects = require('./projects');

module.exports = async function packAndInstall() {
  ensureToolsInstalled();
  const names = projects.MANIFESTS.map(({ name }) => name);
  fs.mkdirSync(projects.TARBALLS, { recursive: true });
  const workspaces = names.map((name) => `--workspace=${name}`);
  await exec(ROOT, ['npm', 'pack', `--pack-destination=${projects.TARBALLS}`, ...workspaces]);
  await projects.shareCompiledSqlite();
  await projects.install(projects.INSTALLED, [
    ...names.map(projects.tarballOf),
    ...['better-sqlite3', '@types/node'].map(projects.asInCheckout),
  ]);
};
