const { availableParallelism } = require('node:os');
const { SERVERS, chosenDatabases, urlOf } = require('./scripts/lib/servers');
const { runDirectory } = require('./scripts/lib/test-run');

// A zone behind UTC with daylight saving shows up code that leans on local time.
process.env.TZ = 'America/New_York';

// What differs from run to run stays out of the projects' settings, which are the key of jest's cache.
process.env.KEYWEAVE_TEST_DIRECTORY = runDirectory();

const shared = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.test.json' }] },
  moduleNameMapper: {
    '^@keyweave/core/(driver|internal)$': '<rootDir>/packages/core/src/$1.ts',
    '^@keyweave/([a-z-]+)$': '<rootDir>/packages/$1/src/index.ts',
  },
};

function integrationProject(name) {
  const server = SERVERS.find((each) => each.name === name);
  const url = server && urlOf(server);
  if (server && !url) throw new Error(`Set ${server.variable} to run the suite on ${server.title}.`);
  return {
    ...shared,
    displayName: name,
    testMatch: ['<rootDir>/integration-tests/**/*.test.ts'],
    // Tests that do not depend on the database run with SQLite's alone.
    testPathIgnorePatterns: [
      '/node_modules/',
      '/integration-tests/cluster/',
      ...(name === 'sqlite' ? [] : ['\\.once\\.test\\.ts$']),
    ],
    setupFilesAfterEnv: ['<rootDir>/integration-tests/support/setup.ts'],
    globals: { KEYWEAVE_TARGET: { name, url } },
  };
}

module.exports = {
  // More workers than this would use up a server's connections.
  maxWorkers: Math.min(4, availableParallelism()),
  testTimeout: 60_000,
  globalTeardown: '<rootDir>/integration-tests/support/global-teardown.js',
  projects: [
    { ...shared, displayName: 'unit', testMatch: ['<rootDir>/packages/*/src/**/*.test.ts'] },
    ...chosenDatabases().map(integrationProject),
  ],
};
