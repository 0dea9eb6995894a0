// For `npm run test:cluster`, which puts PgBouncer at PostgreSQL's address.
const { projects, ...settings } = require('./jest.config');

const postgres = projects.find(({ displayName }) => displayName === 'postgres');
const target = postgres.globals.KEYWEAVE_TARGET;

/** These start their own servers. */
function clusterProject(displayName, name) {
  const testMatch = [`<rootDir>/integration-tests/cluster/${displayName}.test.ts`];
  return {
    ...postgres,
    displayName,
    testMatch,
    testPathIgnorePatterns: [],
    globals: { KEYWEAVE_TARGET: { ...target, name } },
  };
}

module.exports = {
  ...settings,
  projects: [
    clusterProject('galera', 'mariadb'),
    clusterProject('replicas', 'postgres'),
    {
      ...postgres,
      displayName: 'pgbouncer',
      // The tests with servers of their own would not pass through it.
      testPathIgnorePatterns: [
        ...postgres.testPathIgnorePatterns.filter((pattern) => !pattern.includes('/cluster/')),
        '/cluster/(galera|replicas)',
        '/faults/(connecting|lost-connections)',
      ],
    },
  ],
};
