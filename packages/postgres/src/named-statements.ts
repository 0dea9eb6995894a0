import { StatementCache } from '@keyweave/core/driver';
import type { PoolClient } from 'pg';

/** The part of `pg`'s protocol connection that frees a statement with no round trip. The native client has none. */
interface Protocol {
  close(message: { type: 'S'; name: string }): void;
  readonly parsedStatements?: Record<string, string>;
  readonly submittedNamedStatements?: Record<string, string>;
}

/** Tells our names from those of another copy of this package on the same pool. */
const PREFIX = `keyweave_${Math.random().toString(36).slice(2, 8)}_`;

const byClient = new WeakMap<PoolClient, NamedStatements>();
let schemaVersion = 0;

/** A prepared statement keeps the types that it was first given, so a change of schema retires them all. */
export function noteSchemaChange(): void {
  schemaVersion++;
}

export interface NamedStatement {
  readonly name: string;
  /** Known once it has run as a SELECT. */
  columns: readonly string[] | undefined;
}

/** The statements that one client has prepared on the server. */
export class NamedStatements {
  private readonly cache: StatementCache<NamedStatement>;
  private version = schemaVersion;
  private count = 0;

  private constructor(protocol: Protocol) {
    this.cache = new StatementCache(({ name }) => {
      protocol.close({ type: 'S', name });
      delete protocol.parsedStatements?.[name];
      delete protocol.submittedNamedStatements?.[name];
    });
  }

  static of(client: PoolClient): NamedStatements | undefined {
    let statements = byClient.get(client);
    if (statements) return statements;
    const { connection } = client as unknown as { connection?: Protocol };
    if (connection) byClient.set(client, (statements = new NamedStatements(connection)));
    return statements;
  }

  find(sql: string): NamedStatement | undefined {
    if (this.version !== schemaVersion) this.clear();
    return this.cache.get(sql);
  }

  add(sql: string): NamedStatement {
    const statement = { name: PREFIX + this.count++, columns: undefined };
    this.cache.add(sql, statement);
    return statement;
  }

  delete(sql: string): void {
    this.cache.delete(sql);
  }

  clear(): void {
    this.version = schemaVersion;
    this.cache.clear();
  }
}
