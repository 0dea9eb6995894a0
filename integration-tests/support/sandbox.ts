import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Driver } from '@keyweave/core/driver';
import { onCleanUp, runAll } from './clean-up';
import type { BareClient, Engine, LiveTable, Row } from './engines/engine';
import { target } from './target';

// Each project loads only its own client library.
const { engine } = jest.requireActual<{ engine: Engine }>(`./engines/${target.family}`);

const namesInUse = new Set<string>();

/** A worker's databases are emptied and used again, test after test, and dropped when the run ends. */
function takeName(): string {
  for (let slot = 1; ; slot++) {
    const name = `${target.run}_${target.name}_${process.pid}_${slot}`;
    if (namesInUse.has(name)) continue;
    namesInUse.add(name);
    return name;
  }
}

function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/**
 * An empty database of the test's own, seen through the bare client.
 *
 * On every database, SQL given to it may quote names with `"` and mark parameters with `?`. Integers come
 * back as numbers (as bigints past 2^53), booleans as 1 and 0, bytes as a Buffer, and the rest as text.
 */
export class Sandbox {
  /** A connection URL, or the file's path on SQLite. */
  readonly url: string;
  private readonly cleanUps: (() => unknown)[];

  constructor(
    readonly name: string,
    private readonly client: BareClient,
  ) {
    this.url = engine.urlOf(name);
    this.cleanUps = [() => namesInUse.delete(name), () => client.close()];
  }

  /** A new Keyweave driver on this database. */
  driver(): Driver {
    return this.closing(engine.driver(this.url));
  }

  /** A further bare connection, to play a second user. */
  async connect(): Promise<BareClient> {
    return this.closing(await engine.connect(this.url));
  }

  /** Closes the resource when the sandbox is disposed of. */
  closing<T extends { close(): unknown }>(resource: T): T {
    this.cleanUps.push(() => resource.close());
    return resource;
  }

  query<T = Row>(sql: string, parameters?: unknown[]): Promise<T[]> {
    return this.client.query(sql, parameters) as Promise<T[]>;
  }

  /** Runs one statement or several, without parameters. */
  execute(script: string): Promise<void> {
    return this.client.execute(script);
  }

  /** These columns of every row, as arrays, sorted by the same columns. Nulls sort first. */
  async rows(table: string, ...columns: [string, ...string[]]): Promise<unknown[][]> {
    const names = columns.map(quote);
    const order = names.map((name) => `${name} IS NOT NULL, ${name}`);
    const rows = await this.query(
      `SELECT ${names.join(', ')} FROM ${quote(table)} ORDER BY ${order.join(', ')}`,
    );
    return rows.map((row) => columns.map((column) => row[column]));
  }

  async count(table: string): Promise<number> {
    const [{ total }] = await this.query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${quote(table)}`);
    return total;
  }

  /** The names of the tables, sorted, without views. */
  async tables(): Promise<string[]> {
    return (await engine.tables(this.client)).sort();
  }

  /** Foreign keys and indexes are sorted by their columns. */
  async table(name: string): Promise<LiveTable> {
    const tables = await this.tables();
    if (!tables.includes(name)) throw new Error(`There is no table ${name}, only: ${tables.join(', ')}.`);
    const table = await engine.table(this.client, name);
    for (const list of [table.foreignKeys, table.indexes]) {
      list.sort((left, right) => (left.columns.join() < right.columns.join() ? -1 : 1));
    }
    return table;
  }

  /** The columns' names, sorted, with `?` after each nullable one. */
  async columns(table: string): Promise<string[]> {
    return (await this.table(table)).columns
      .map(({ name, nullable }) => (nullable ? `${name}?` : name))
      .sort();
  }

  /** Each as `a, b -> principals(x, y) restrict`. */
  async foreignKeys(table: string): Promise<string[]> {
    return (await this.table(table)).foreignKeys.map(
      (key) =>
        `${key.columns.join(', ')} -> ${key.principal}(${key.principalColumns.join(', ')}) ${key.onDelete}`,
    );
  }

  /** Each as `a, b` or `a, b unique`. */
  async indexes(table: string): Promise<string[]> {
    return (await this.table(table)).indexes.map(
      (index) => index.columns.join(', ') + (index.unique ? ' unique' : ''),
    );
  }

  /** Happens by itself after the test. Call it in a loop that makes many sandboxes. */
  dispose(): Promise<void> {
    return runAll(this.cleanUps);
  }
}

export async function createSandbox(): Promise<Sandbox> {
  mkdirSync(target.directory, { recursive: true });
  writeFileSync(join(target.directory, `${target.name}.used`), '');
  const name = takeName();
  const sandbox = new Sandbox(name, await engine.openEmpty(name));
  onCleanUp(() => sandbox.dispose());
  return sandbox;
}

/** A driver that is never connected, for its dialect or for building a model. */
export function offlineDriver(): Driver {
  return engine.driver(engine.urlOf(`${target.run}_absent`));
}
