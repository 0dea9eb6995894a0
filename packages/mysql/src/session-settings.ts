import { invalidOptions } from '@keyweave/core/driver';
import type { Connection, PoolConnection } from 'mysql2';
import { queryOptions } from './results';
import type { Server } from './server';
import { onMysql } from './sql-types';

export type SettingValues = Record<string, string | number>;

/**
 * The mode is replaced and not added to, since others change how SQL is read. It refuses what does not fit,
 * and lets a key be 0.
 */
export const SETTINGS: SettingValues = {
  time_zone: '+00:00',
  sql_mode: 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION',
  autocommit: 1,
  foreign_key_checks: 1,
  sql_notes: 1,
  // By default a sort reads only 256 characters of a text. The buffer must hold 15 rows of the longest keys.
  max_sort_length: 16_384,
  sort_buffer_size: 8_388_608,
};

/** Only MySQL has this one. By default its catalog shows a table's next key as it was up to a day ago. */
export const CATALOG_AGE = 'information_schema_stats_expiry';

const FACTS = ['version', 'max_allowed_packet', 'innodb_autoinc_lock_mode', 'character_set_client'];
export const IDENTITY = "CONCAT_WS(' ', @@hostname, @@port, @@server_id)";
const READ = `SELECT ${IDENTITY}, ${[...FACTS, ...Object.keys(SETTINGS)].map((name) => `@@${name}`).join(', ')} ${onMysql(`, @@${CATALOG_AGE}`)}`;
const FOUND_ROWS = 2;

export function sendText(client: Connection, sql: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    client.query(queryOptions(client, { sql, parameters: [] }), (error, result) =>
      error ? reject(error) : resolve(result),
    );
  });
}

export async function applySettings(client: PoolConnection, settings: SettingValues): Promise<void> {
  const assignments = Object.entries(settings).map(([name, value]) => `${name} = ${client.escape(value)}`);
  await sendText(client, `SET ${assignments.join(', ')}`);
}

/** A server built without Galera has no such variable to select. */
async function isGaleraNode(client: Connection): Promise<boolean> {
  const rows = (await sendText(client, "SHOW VARIABLES LIKE 'wsrep_on'")) as string[][];
  return rows[0]?.[1] === 'ON';
}

/** Changes the settings that differ from ours, and gives the values that they had, if any. */
export async function prepareSession(
  client: PoolConnection,
  known: Server,
): Promise<{ server: Server; previous?: SettingValues }> {
  const [[identity, version, maxPacket, lockMode, characterSet, ...values]] = (await sendText(
    client,
    READ,
  )) as (string | number)[][];
  if (characterSet !== 'utf8mb4') {
    throw invalidOptions(
      'The MySQL connection must use utf8mb4, or text would be lost. Remove its charset option.',
    );
  }
  if (!((client.config as { clientFlags?: number }).clientFlags! & FOUND_ROWS)) {
    throw invalidOptions(
      'The MySQL connection must count the rows that an update finds. Remove -FOUND_ROWS from its flags.',
    );
  }
  const server = {
    identity: String(identity),
    mariadb: /mariadb/i.test(String(version)),
    galera: identity === known.identity ? known.galera : await isGaleraNode(client),
    maxPacket: Number(maxPacket),
    consecutiveKeys: Number(lockMode) < 2,
  };
  const wanted = server.mariadb ? SETTINGS : { ...SETTINGS, [CATALOG_AGE]: 0 };
  const current = Object.keys(wanted).map((name, index) => [name, values[index]] as const);
  if (current.every(([name, value]) => value === wanted[name])) return { server };
  await applySettings(client, wanted);
  return { server, previous: Object.fromEntries(current) };
}
