// An install from a git URL gets the root package alone. It links the packages through its own dependencies,
// and must repeat theirs, because npm does not install what a linked folder needs.
const path = require('node:path');
const { packageDirectories } = require('./workspace');

function rootDependencies() {
  const needed = {};
  const links = {};
  for (const directory of packageDirectories()) {
    const { name, dependencies } = require(path.join(directory, 'package.json'));
    Object.assign(needed, dependencies);
    links[name] = `file:packages/${path.basename(directory)}`;
  }
  return { ...needed, ...links };
}

module.exports = { rootDependencies };
