// The database servers that the integration suite runs on, and how to reach them.
const { Failure } = require('./processes');

/** `localUrl` is where a server usually listens. MySQL 8 has none, since MariaDB uses the same port. */
const SERVERS = [
  {
    name: 'postgres',
    title: 'PostgreSQL',
    variable: 'KEYWEAVE_POSTGRES_URL',
    localUrl: 'postgres://postgres@127.0.0.1:5432/postgres',
  },
  {
    name: 'mariadb',
    title: 'MariaDB',
    variable: 'KEYWEAVE_MARIADB_URL',
    localUrl: 'mysql://root@127.0.0.1:3306',
  },
  { name: 'mysql', title: 'MySQL 8', variable: 'KEYWEAVE_MYSQL_URL' },
];

const DATABASE_NAMES = ['sqlite', ...SERVERS.map((server) => server.name)];
const CONNECT_TIMEOUT_MS = 5000;

function urlOf(server) {
  return process.env[server.variable] || server.localUrl;
}

/** The databases that KEYWEAVE_DATABASES names, or else all that have an address. */
function chosenDatabases() {
  const chosen = (process.env.KEYWEAVE_DATABASES ?? '').split(/[\s,]+/).filter(Boolean);
  const unknown = chosen.find((name) => !DATABASE_NAMES.includes(name));
  if (unknown) {
    throw new Failure(`KEYWEAVE_DATABASES names "${unknown}". Choose from ${DATABASE_NAMES.join(', ')}.`);
  }
  return chosen.length > 0 ? chosen : ['sqlite', ...SERVERS.filter(urlOf).map((server) => server.name)];
}

/** Gives `work` a function that runs one statement and resolves to the first column of its rows. */
async function withServer(server, url, work) {
  const isPostgres = server.name === 'postgres';
  const client = isPostgres
    ? new (require('pg').Client)({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS })
    : await require('mysql2/promise').createConnection({ uri: url, connectTimeout: CONNECT_TIMEOUT_MS });
  // The statement in flight fails too, and an error event with no listener would end the process.
  client.on('error', () => {});
  try {
    if (isPostgres) await client.connect();
    return await work(async (sql) => {
      const result = await client.query(sql);
      const rows = isPostgres ? result.rows : result[0];
      return Array.isArray(rows) ? rows.map((row) => Object.values(row)[0]) : [];
    });
  } finally {
    await client.end();
  }
}

module.exports = { SERVERS, chosenDatabases, urlOf, withServer };
