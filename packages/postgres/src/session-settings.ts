import { invalidOptions } from '@keyweave/core/driver';
import type { PoolClient } from 'pg';
import type { ClientInternals } from './cancel';
import { wireTypes } from './result-types';

/** What the wire format relies on. UTC also decides what a `timestamp` with no zone means. */
const SETTINGS: [name: string, value: string, serves: RegExp][] = [
  ['TimeZone', 'UTC', /^(?:Etc\/)?UTC$/],
  ['DateStyle', 'ISO', /^ISO/],
  ['bytea_output', 'hex', /^hex$/],
  ['extra_float_digits', '1', /^[1-3]$/],
  ['standard_conforming_strings', 'on', /^on$/],
];

const READ = `SELECT ${SETTINGS.map(([name]) => `current_setting('${name}')`).join(', ')}, pg_backend_pid()`;

/** The server does not report changes to these, so a pooler cannot carry them from one session to the next. */
const UNREPORTED = new Set(['bytea_output', 'extra_float_digits']);

export type SettingValues = [name: string, value: string][];

export async function applySettings(client: PoolClient, settings: SettingValues): Promise<void> {
  const calls = settings.map((_, index) => `set_config($${2 * index + 1}, $${2 * index + 2}, false)`);
  await client.query(`SELECT ${calls.join(', ')}`, settings.flat());
}

/** Changes the settings that would not serve, and gives the values that they had. */
export async function prepareSession(
  client: PoolClient,
  transactionPooling: boolean | undefined,
): Promise<{ previous: SettingValues; pooled: boolean }> {
  const { rows } = await client.query<string[]>({ text: READ, rowMode: 'array', types: wireTypes });
  // A pooler greets its clients with a process id of its own making.
  const { processID } = client as ClientInternals;
  const pooled = transactionPooling ?? (processID !== undefined && processID !== Number(rows[0].at(-1)));
  const wanted: SettingValues = [];
  const previous: SettingValues = [];
  SETTINGS.forEach(([name, value, serves], index) => {
    if (serves.test(rows[0][index])) return;
    if (pooled && UNREPORTED.has(name)) {
      throw invalidOptions(
        `Behind a pooler, ${name} must be '${value}' from the start. Set it with ALTER ROLE or ALTER DATABASE.`,
      );
    }
    wanted.push([name, value]);
    previous.push([name, rows[0][index]]);
  });
  if (wanted.length > 0) await applySettings(client, wanted);
  return { previous, pooled };
}
