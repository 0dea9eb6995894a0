/* eslint-disable @typescript-eslint/no-require-imports -- a process loads only the library that it uses */
import type { Layout, Part } from '../models/graph';
import type { Column, Row, Table } from '../models/tables';

export const DATABASES = ['postgres', 'mariadb', 'sqlite'] as const;
export type DatabaseName = (typeof DATABASES)[number];

export interface Target {
  readonly database: DatabaseName;
  /** A URL, or the path of a SQLite file. */
  readonly address: string;
}

/** Hand-written SQL on a bare client library. The floor is made of it, and so are the checks. */
export interface Client {
  readonly convert: Layout['convert'];
  /** Runs a statement that is prepared once, with `?` for its parameters. Rows are arrays. */
  query(sql: string, parameters?: unknown[]): Promise<unknown[][]> | unknown[][];
  /** Reads many rows with no parameters, where `query` is not the fastest way to. */
  scan?(sql: string): Promise<unknown[][]>;
  /** The one row with a key, where the client library gives it without a promise. */
  rowNow?(sql: string, key: number): unknown[];
  /** Runs a statement that is not worth preparing. */
  command(sql: string): Promise<unknown> | unknown;
  /** Inserts a graph in the fastest way known, atomically, and sets its keys. */
  insertGraph(parts: readonly Part[]): Promise<void>;
  /** Inserts in batches with the cut foreign keys NULL, and sets the keys that the database chose. */
  insertWithheld(part: Part): Promise<void>;
  /** Inserts one row, and gives its key. */
  insertRow(table: Table, columns: readonly Column[], values: unknown[]): Promise<number> | number;
  /** Writes some integer columns of many rows in a batch. Each row is a key and then those columns. */
  updateRows(table: Table, columns: readonly Column[], rows: unknown[][]): Promise<void>;
  deleteRows(table: Table, objects: readonly Row[]): Promise<void>;
  empty(tables: readonly string[]): Promise<void>;
  analyze(tables: readonly string[]): Promise<void>;
  close(): Promise<void>;
}

export function connect({ database, address }: Target): Promise<Client> {
  return require(`./${database}`).connect(address);
}

export async function inTransaction(
  client: Client,
  work: () => Promise<void>,
  begin = 'BEGIN',
): Promise<void> {
  await client.command(begin);
  try {
    await work();
    await client.command('COMMIT');
  } catch (error) {
    await client.command('ROLLBACK');
    throw error;
  }
}

export function names(columns: readonly Column[]): string {
  return columns.map((column) => column.name).join(', ');
}

export function* chunks<T>(list: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < list.length; start += size) yield list.slice(start, start + size);
}

export function setKeys(
  { table, objects }: Pick<Part, 'table' | 'objects'>,
  keyAt: (place: number) => number,
): void {
  const { property } = table.generated!;
  for (let place = 0; place < objects.length; place++) objects[place][property] = keyAt(place);
}
