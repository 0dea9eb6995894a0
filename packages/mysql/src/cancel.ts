import type { Connection, PoolConnection } from 'mysql2';
import { destroySocket, loadMysql } from './client-library';
import type { Server } from './server';
import { IDENTITY, sendText } from './session-settings';

const TIMEOUT_MS = 10_000;

type ConnectionClass = new (options: { config: unknown }) => Connection;

/** Stops a statement from a connection outside the pool, which may have none to spare. */
export async function cancelStatement(client: PoolConnection, server: Server): Promise<void> {
  const side = new (loadMysql() as unknown as { Connection: ConnectionClass }).Connection({
    config: client.config,
  });
  side.on('error', () => {});
  const timer = setTimeout(() => destroySocket(side), TIMEOUT_MS).unref();
  try {
    // Behind a load balancer this may be another server, where the same id is somebody else's.
    const [[identity]] = (await sendText(side, `SELECT ${IDENTITY}`)) as string[][];
    if (identity === server.identity) await sendText(side, `KILL QUERY ${client.threadId}`);
  } finally {
    clearTimeout(timer);
    side.end(() => {});
  }
}
