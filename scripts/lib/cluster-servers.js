// Servers that work together, all on loopback: a standby, a pooler and a Galera cluster.
const fs = require('node:fs');
const { blankServer, createServer, postgresBinary } = require('./binary-servers');
const { ServerProcess, binary } = require('./server-process');
const { freePort } = require('./waiting');

const GALERA_LIBRARIES = ['/usr/lib/galera/libgalera_smm.so', '/usr/lib64/galera-4/libgalera_smm.so'];

/** A read-only copy of a running PostgreSQL server, which streams its log. */
async function startStandby(primary, lifetime) {
  const { server } = await blankServer('postgres', lifetime, new URL(primary.url).password);
  await server.prepare([
    postgresBinary('pg_basebackup'),
    `--dbname=${primary.url}`,
    `--pgdata=${server.path('data')}`,
    ...['--write-recovery-conf', '--checkpoint=fast', '--no-sync'],
  ]);
  return server.start();
}

/** PgBouncer in transaction mode, which hands each transaction to another server session where it can. */
async function startPgBouncer(postgres, lifetime) {
  const server = new ServerProcess('postgres', lifetime);
  const url = new URL(postgres.url);
  const [upstream, port] = [url.port, await freePort()];
  const settings = `
    [databases]
    * = host=127.0.0.1 port=${upstream}
    [pgbouncer]
    listen_addr = 127.0.0.1
    listen_port = ${port}
    unix_socket_dir =
    auth_type = scram-sha-256
    auth_file = ${server.write('users', `"${url.username}" "${url.password}"\n`)}
    pool_mode = transaction
    server_round_robin = 1
    ; A client that leans on session state fails at once, and not just under load.
    server_reset_query_always = 1
    ; The tests connect to a database to learn that it has yet to be made.
    server_login_retry = 0
    max_client_conn = 500
    log_connections = 0
    log_disconnections = 0
  `;
  server.url = Object.assign(url, { port }).href;
  server.command = [binary('pgbouncer'), server.write('pgbouncer.ini', settings.replace(/^ +/gm, ''))];
  server.stopSignal = 'SIGTERM';
  return server.start();
}

/** The first node founds the cluster, and the others copy its data with rsync as they join. */
async function startGalera(size, lifetime) {
  const provider = GALERA_LIBRARIES.find((file) => fs.existsSync(file));
  if (!provider) throw new Error('galera-4 is not installed');
  binary('rsync');
  const nodes = [await createServer('mariadb', lifetime)];
  while (nodes.length < size) {
    const { server } = await blankServer('mariadb', lifetime, new URL(nodes[0].url).password);
    await server.prepare([binary('mkdir'), server.path('data')]);
    nodes.push(server);
  }
  const address = async () => `127.0.0.1:${await freePort()}`;
  const peers = await Promise.all(nodes.map(address));
  for (const [index, node] of nodes.entries()) {
    const options = [
      `gmcast.listen_addr=tcp://${peers[index]}`,
      `ist.recv_addr=${await address()}`,
      'gcache.size=32M',
    ];
    node.command.push(
      ...['--wsrep-on=ON', '--binlog-format=ROW', '--innodb-autoinc-lock-mode=2', '--wsrep-sst-method=rsync'],
      `--wsrep-provider=${provider}`,
      `--wsrep-provider-options=${options.join(';')}`,
      `--wsrep-cluster-address=gcomm://${peers.join(',')}`,
      `--wsrep-node-name=node${index + 1}`,
      `--wsrep-node-address=${peers[index]}`,
      `--wsrep-sst-receive-address=${await address()}`,
    );
    // A node that has lost its peers would wait for them before it stops.
    node.stopSignal = 'SIGKILL';
    // Now and then Galera aborts as it starts, having found its own new thread gone.
    node.startupRace = /Failed to read thread schedparams/;
  }
  await nodes[0].start(['--wsrep-new-cluster']);
  for (const node of nodes.slice(1)) await node.start();
  return nodes;
}

module.exports = { startGalera, startPgBouncer, startStandby };
