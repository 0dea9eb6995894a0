import { naturalDatetime, naturalInteger, type Statement, type StatementResult } from '@keyweave/core/driver';
import type { Connection, FieldPacket, QueryOptions, ResultSetHeader, TypeCast } from 'mysql2';

export interface MysqlResult extends StatementResult {
  /** Known only for a statement that gives no rows. */
  readonly warnings?: number;
}

const TYPE = { tiny: 1, timestamp: 7, bigint: 8, datetime: 12, json: 245 };
const RETURNS_WRITTEN_ROWS = /^\s*(?:SET STATEMENT \S+ FOR )?(?:INSERT|REPLACE|DELETE)\b/i;

/** Only a function overrides a pool's own `typeCast` function. */
const castAsUsual: TypeCast = (_field, next) => next();

/** Every option that shapes a result. */
export const RESULT_OPTIONS = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  typeCast: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
  timezone: 'Z',
};

const alreadySet = new WeakMap<Connection, boolean>();

export function hasOurOptions(client: Connection): boolean {
  let ours = alreadySet.get(client);
  if (ours === undefined) {
    const config = client.config as Record<string, unknown>;
    ours = Object.entries(RESULT_OPTIONS).every(([name, value]) => config[name] === value);
    alreadySet.set(client, ours);
  }
  return ours;
}

/** Overrides the pool's options unless they are ours, since mysql2 copies a statement's options several times. */
export function queryOptions(client: Connection, { sql, parameters: values }: Statement): QueryOptions {
  if (hasOurOptions(client)) return { sql, values } as QueryOptions;
  const typeCast = typeof client.config.typeCast === 'function' ? castAsUsual : true;
  return { sql, values, ...RESULT_OPTIONS, typeCast } as QueryOptions;
}

function naturalReader(field: FieldPacket): ((value: never) => unknown) | undefined {
  const isJson =
    field.columnType === TYPE.json || (field as { extendedFormat?: string }).extendedFormat === 'json';
  if (isJson) return (value: string): unknown => JSON.parse(value);
  switch (field.columnType) {
    case TYPE.tiny:
      return field.columnLength === 1
        ? (value: number): unknown => (value === 0 || value === 1 ? value === 1 : value)
        : undefined;
    case TYPE.bigint:
      return naturalInteger;
    case TYPE.timestamp:
    case TYPE.datetime:
      return naturalDatetime;
    default:
      return undefined;
  }
}

export function rowsResult(statement: Statement, rows: unknown[][], fields: FieldPacket[]): StatementResult {
  if (statement.natural) {
    fields.forEach((field, index) => {
      const read = naturalReader(field);
      if (read) for (const row of rows) if (row[index] !== null) row[index] = read(row[index] as never);
    });
  }
  const affected = RETURNS_WRITTEN_ROWS.test(statement.sql) ? rows.length : 0;
  return { rows, columns: fields.map((field) => field.name), affected };
}

export function toResult(statement: Statement, answer: unknown, fields: unknown[] | undefined): MysqlResult {
  if (!Array.isArray(answer)) {
    const { affectedRows, insertId, warningStatus } = answer as ResultSetHeader;
    const generated = insertId ? BigInt(insertId) : undefined;
    return { rows: [], columns: [], affected: affectedRows, insertId: generated, warnings: warningStatus };
  }
  if (fields?.[0] && !Array.isArray(fields[0])) {
    return rowsResult(statement, answer as unknown[][], fields as FieldPacket[]);
  }
  // A CALL gives a list of results. Its first set of rows stands for it.
  const first = Math.max(0, answer.findIndex(Array.isArray));
  return toResult(statement, answer[first], fields?.[first] as unknown[] | undefined);
}
