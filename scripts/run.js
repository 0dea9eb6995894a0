// Runs a TypeScript program against the built packages, as a user's project would see them.
const path = require('node:path');
const { commandOf, main, run } = require('./lib/processes');
const { ensureBuilt, ensureInstalled } = require('./lib/workspace');

main(() => {
  const [program, ...args] = process.argv.slice(2);
  const tsconfig = path.join(program.split('/')[0], 'tsconfig.json');
  ensureInstalled();
  ensureBuilt();
  run(process.execPath, [commandOf('tsx'), '--tsconfig', tsconfig, program, ...args]);
});
