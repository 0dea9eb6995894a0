import type * as Mysql from 'mysql2';

export function loadMysql(): typeof Mysql {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  return require('mysql2') as typeof Mysql;
}

/** The library's own `destroy` only half closes the socket, and the server would send the rest of a result first. */
export function destroySocket(client: Mysql.Connection): void {
  (client as { stream?: { destroy(): void } }).stream?.destroy();
}
