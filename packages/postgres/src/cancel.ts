import { connect, type NetConnectOpts } from 'node:net';
import type { PoolClient } from 'pg';

const CANCEL_REQUEST = 80877102;
const TIMEOUT_MS = 10_000;

interface Peer {
  readonly remoteAddress?: string;
  readonly remotePort?: number;
  destroy(): void;
}

/** What `pg` knows of a session and leaves out of its types. The native client has none of it. */
export interface ClientInternals {
  readonly processID?: number;
  readonly secretKey?: number;
  readonly pipeline?: boolean;
  readonly connection?: { readonly stream: Peer };
}

/** The peer of the session's own socket, since a host's name may stand for several servers. */
function addressOf(client: PoolClient, socket: Peer): NetConnectOpts {
  if (client.host.startsWith('/')) return { path: `${client.host}/.s.PGSQL.${client.port}` };
  return { host: socket.remoteAddress ?? client.host, port: socket.remotePort ?? client.port };
}

/** Sends the protocol's own request, which needs no free connection and passes through a pooler. */
export function cancelStatement(client: PoolClient): Promise<void> {
  const { processID, secretKey, connection } = client as ClientInternals;
  if (!connection || processID === undefined || secretKey === undefined) return Promise.resolve();
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST, processID, secretKey].forEach((word, index) =>
    request.writeInt32BE(word, index * 4),
  );
  return new Promise((resolve, reject) => {
    // The server gives no answer, and hangs up once it has passed the request on.
    const socket = connect(addressOf(client, connection.stream));
    socket.setTimeout(TIMEOUT_MS, () => socket.destroy());
    socket
      .on('error', reject)
      .on('close', () => resolve())
      .resume()
      .unref()
      .write(request);
  });
}
