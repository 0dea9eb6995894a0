/* eslint-disable @typescript-eslint/no-require-imports -- only the library in use is loaded */
import { Socket } from 'node:net';
import type { DatabaseName } from '../clients/client';

type Methods = Record<string, (...args: unknown[]) => unknown>;
type Tap = [owner: object, methods: string[], statementsIn?: (argument: unknown) => number];

const [COM_QUERY, COM_STMT_EXECUTE] = [0x03, 0x17];

/** Prisma brings a MariaDB client of its own, so these are counted on the wire. */
function mariadbCommands(bytes: unknown): number {
  if (!Buffer.isBuffer(bytes)) return 0;
  let count = 0;
  for (let at = 0; at + 4 < bytes.length; at += 4 + bytes.readUIntLE(at, 3)) {
    if (bytes[at + 3] === 0 && [COM_QUERY, COM_STMT_EXECUTE].includes(bytes[at + 4])) count++;
  }
  return count;
}

function tapsFor(database: DatabaseName): Tap[] {
  if (database === 'postgres') return [[require('pg').Client.prototype, ['query']]];
  if (database === 'mariadb') return [[Socket.prototype, ['write'], mariadbCommands]];
  const Sqlite = require('better-sqlite3');
  const handle = new Sqlite(':memory:');
  const statement = Object.getPrototypeOf(handle.prepare('SELECT 1'));
  handle.close();
  return [
    [statement, ['run', 'get', 'all', 'iterate']],
    [Sqlite.prototype, ['exec']],
  ];
}

/** Counts below the contender, so that none is taken at its word. BEGIN and COMMIT count too. */
export function countStatements(database: DatabaseName): () => number {
  let count = 0;
  const undo = tapsFor(database).flatMap(([object, methods, statementsIn = () => 1]) =>
    methods.map((method) => {
      const owner = object as Methods;
      const original = owner[method];
      owner[method] = function (...args) {
        count += statementsIn(args[0]);
        return original.apply(this, args);
      };
      return () => (owner[method] = original);
    }),
  );
  return () => {
    for (const restore of undo) restore();
    return count;
  };
}
