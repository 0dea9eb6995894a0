import type { Driver } from '@keyweave/core/driver';

export type Row = Record<string, unknown>;

/** One connection of the client library itself, with no Keyweave code in between. */
export interface BareClient {
  query(sql: string, parameters?: unknown[]): Promise<Row[]>;
  /** Runs one statement or several, without parameters. */
  execute(script: string): Promise<void>;
  close(): Promise<void>;
}

export interface LiveColumn {
  name: string;
  /** As the database prints it, in lower case. */
  type: string;
  nullable: boolean;
}

export interface LiveForeignKey {
  name?: string;
  columns: string[];
  principal: string;
  principalColumns: string[];
  /** NO ACTION counts as `restrict`. */
  onDelete: 'cascade' | 'restrict' | 'setNull';
}

export interface LiveIndex {
  name: string;
  columns: string[];
  unique: boolean;
}

/** A table as the database's own catalog describes it. */
export interface LiveTable {
  columns: LiveColumn[];
  primaryKey: string[];
  /** Always `PRIMARY` on MariaDB and MySQL. */
  primaryKeyName?: string;
  foreignKeys: LiveForeignKey[];
  /** Unique constraints included, the primary key left out. */
  indexes: LiveIndex[];
}

/** What the kit needs of each kind of database. `url` is a file's path on SQLite. */
export interface Engine {
  urlOf(name: string): string;
  /** Makes the named database, or empties it, and connects to it. */
  openEmpty(name: string): Promise<BareClient>;
  connect(url: string): Promise<BareClient>;
  driver(url: string): Driver;
  tables(client: BareClient): Promise<string[]>;
  table(client: BareClient, name: string): Promise<LiveTable>;
}

export function exactInteger(value: string | bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value);
}

export function deleteAction(rule: unknown): LiveForeignKey['onDelete'] {
  if (rule === 'CASCADE') return 'cascade';
  return rule === 'SET NULL' ? 'setNull' : 'restrict';
}

export function groupRows(rows: Row[], column: string): Row[][] {
  const values = new Set(rows.map((row) => row[column]));
  return [...values].map((value) => rows.filter((row) => row[column] === value));
}

export function texts(rows: Row[], column: string): string[] {
  return rows.map((row) => row[column] as string);
}

export function withDatabase(serverUrl: string, name: string): string {
  const url = new URL(serverUrl);
  url.pathname = `/${name}`;
  return url.href;
}
