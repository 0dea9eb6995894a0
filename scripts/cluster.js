// `npm run test:cluster`: the PostgreSQL suite through PgBouncer, and the tests of a standby and of Galera.
const fs = require('node:fs');
const { createServer } = require('./lib/binary-servers');
const { startPgBouncer } = require('./lib/cluster-servers');
const { runJest, summary } = require('./lib/jest-run');
const { withLifetime } = require('./lib/lifetime');
const { Failure, main } = require('./lib/processes');
const { findBinaries } = require('./lib/server-process');
const { runDirectory } = require('./lib/test-run');
const { ensureBuilt, ensureInstalled } = require('./lib/workspace');

const PROGRAMS = ['initdb', 'mariadbd', 'pgbouncer', 'rsync'];

main(async () => {
  if (!PROGRAMS.every((program) => findBinaries(program).length > 0)) {
    throw new Failure(
      "This needs Debian's postgresql, mariadb-server, pgbouncer, galera-4 and rsync, or their like.",
    );
  }
  ensureInstalled();
  ensureBuilt();
  const results = await withLifetime(async (lifetime) => {
    lifetime.onExit(() => fs.rmSync(runDirectory(), { recursive: true, force: true }));
    const postgres = await (await createServer('postgres', lifetime)).start();
    process.env.KEYWEAVE_POSTGRES_URL = (await startPgBouncer(postgres, lifetime)).url;
    process.env.KEYWEAVE_DATABASES = 'postgres';
    return runJest(['--config=jest.cluster.config.js', ...process.argv.slice(2)], lifetime);
  });
  if (results) console.log(`\n${summary(results)}`);
});
