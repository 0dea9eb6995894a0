// npm runs this after an install in the checkout, and before it packs the clone of a git URL.
const { main } = require('./lib/processes');
const { ensureBuilt } = require('./lib/workspace');

main(ensureBuilt);
