import type { PoolClient } from 'pg';
import { wireTypes } from './result-types';

/** What the wire format relies on. UTC also decides what a `timestamp` with no zone means. */
const SETTINGS: [name: string, value: string, serves: RegExp][] = [
  ['TimeZone', 'UTC', /^(?:Etc\/)?UTC$/],
  ['DateStyle', 'ISO', /^ISO/],
  ['bytea_output', 'hex', /^hex$/],
  ['extra_float_digits', '1', /^[1-3]$/],
  ['standard_conforming_strings', 'on', /^on$/],
];

const READ = `SELECT ${SETTINGS.map(([name]) => `current_setting('${name}')`).join(', ')}`;

export type SettingValues = [name: string, value: string][];

export async function applySettings(client: PoolClient, settings: SettingValues): Promise<void> {
  const calls = settings.map((_, index) => `set_config($${2 * index + 1}, $${2 * index + 2}, false)`);
  await client.query(`SELECT ${calls.join(', ')}`, settings.flat());
}

/** Changes the settings that would not serve, and gives the values that they had. */
export async function prepareSession(client: PoolClient): Promise<SettingValues> {
  const { rows } = await client.query<string[]>({ text: READ, rowMode: 'array', types: wireTypes });
  const wanted: SettingValues = [];
  const previous: SettingValues = [];
  SETTINGS.forEach(([name, value, serves], index) => {
    if (serves.test(rows[0][index])) return;
    wanted.push([name, value]);
    previous.push([name, rows[0][index]]);
  });
  if (wanted.length > 0) await applySettings(client, wanted);
  return previous;
}
