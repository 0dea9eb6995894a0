const { main } = require('./lib/processes');
const { build, ensureInstalled } = require('./lib/workspace');

main(() => {
  ensureInstalled();
  build();
});
