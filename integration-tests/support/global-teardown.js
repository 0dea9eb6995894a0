module.exports = require('../../scripts/lib/test-run').cleanUpRun;
