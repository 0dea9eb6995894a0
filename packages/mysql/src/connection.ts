import { QueryError, type KeyweaveError } from '@keyweave/core';
import {
  BaseConnection,
  StatementCache,
  type Cursor,
  type Statement,
  type StatementResult,
} from '@keyweave/core/driver';
import type { PoolConnection, QueryOptions, ResultSetHeader } from 'mysql2';
import { cancelStatement } from './cancel';
import { destroySocket } from './client-library';
import { MysqlCursor } from './cursor';
import { translateError } from './errors';
import { hasOurOptions, queryOptions, toResult } from './results';
import type { Server } from './server';
import { applySettings, prepareSession, sendText, type SettingValues } from './session-settings';

const IN_TRANSACTION = 1;
const TOO_MANY_PREPARED_STATEMENTS = 1461;
const QUERY = /^\s*(?:SELECT|WITH|\()/i;
/** Room for a packet's header, and for the type and length of each parameter. */
const PACKET_OVERHEAD = 64;
const PARAMETER_OVERHEAD = 12;

const caches = new WeakMap<PoolConnection, StatementCache<string>>();

function unprepare(client: PoolConnection, sql: string): void {
  // mysql2 finds a statement by the options that shaped its result, though its types ask for a string.
  client.unprepare(queryOptions(client, { sql, parameters: [] }) as QueryOptions & string);
}

function cacheOf(client: PoolConnection): StatementCache<string> {
  let cache = caches.get(client);
  if (!cache) caches.set(client, (cache = new StatementCache((sql) => unprepare(client, sql))));
  return cache;
}

function parameterBytes(parameters: readonly unknown[], measure: (text: string) => number): number {
  let bytes = PACKET_OVERHEAD + parameters.length * PARAMETER_OVERHEAD;
  for (const value of parameters) {
    if (typeof value === 'string') bytes += measure(value);
    else if (ArrayBuffer.isView(value)) bytes += value.byteLength;
  }
  return bytes;
}

const mostBytes = (text: string): number => text.length * 3;
const exactBytes = (text: string): number => Buffer.byteLength(text);

export class MysqlConnection extends BaseConnection {
  private settingsToRestore?: SettingValues;
  private cursor?: MysqlCursor;

  constructor(
    private readonly client: PoolConnection,
    private server: Server,
    /** The pool is our own, and leaves a client's session as it is between two uses. */
    private readonly keepsSession: boolean,
  ) {
    super();
    client.on('error', this.onConnectionError);
  }

  /** A connection of the user's own pool goes back to it as it came. */
  async prepare(borrowed: boolean): Promise<Server> {
    try {
      const { server, previous } = await prepareSession(this.client, this.server);
      if (borrowed) this.settingsToRestore = previous;
      return (this.server = server);
    } catch (error) {
      this.client.destroy();
      throw error;
    }
  }

  protected run(statement: Statement): Promise<StatementResult> {
    this.assertFits(statement);
    // Values never enter SQL text. A query is prepared even with none, so that its rows arrive in one form.
    const prepared = statement.parameters.length > 0 || QUERY.test(statement.sql);
    return new Promise<[unknown, unknown[] | undefined]>((resolve, reject) => {
      const done = (error: Error | null, answer: unknown, fields?: unknown[]): void => {
        if (prepared) this.keepOrFree(statement, error);
        if (error) reject(error);
        else resolve([answer, fields]);
      };
      const { client } = this;
      if (!prepared) client.query(queryOptions(client, statement), done);
      // Merging even an empty object of options would take a tenth of a short statement's time.
      else if (hasOurOptions(client)) client.execute(statement.sql, statement.parameters as string[], done);
      else client.execute(queryOptions(client, statement), done);
    }).then(([answer, fields]) => toResult(statement, answer, fields));
  }

  protected openCursor(statement: Statement): Cursor {
    this.assertFits(statement);
    const query = this.client.execute(queryOptions(this.client, statement));
    query.once('end', () => this.keepOrFree(statement, null));
    return (this.cursor = new MysqlCursor(this.client, query, statement, this.inTransaction));
  }

  protected translate(error: unknown): KeyweaveError {
    return translateError(error, this.server.mariadb);
  }

  /** Which errors roll back more than their statement depends on the server's settings, so it is asked. */
  protected async transactionSurvived(): Promise<boolean> {
    try {
      const { serverStatus } = (await sendText(this.client, 'DO 0')) as ResultSetHeader;
      return (serverStatus & IN_TRANSACTION) !== 0;
    } catch (error) {
      this.onConnectionError(error);
      return false;
    }
  }

  protected cancel(): Promise<void> {
    return cancelStatement(this.client, this.server);
  }

  protected sever(): void {
    destroySocket(this.client);
  }

  protected giveBack(inDoubt: boolean): void | Promise<void> {
    // A new connection costs less than reading out a stream that was left early.
    const destroy = inDoubt || this.cursor?.busy === true;
    if (destroy || !this.settingsToRestore) return this.returnToPool(destroy);
    return applySettings(this.client, this.settingsToRestore).then(
      () => this.returnToPool(false),
      () => this.returnToPool(true),
    );
  }

  protected override passOn(): MysqlConnection | undefined {
    if (!this.keepsSession || this.cursor) return undefined;
    const next = new MysqlConnection(this.client, this.server, true);
    this.client.off('error', this.onConnectionError);
    return next;
  }

  private returnToPool(destroy: boolean): void {
    if (destroy) {
      this.client.destroy();
      destroySocket(this.client);
    } else {
      this.client.off('error', this.onConnectionError);
      this.client.release();
    }
  }

  /** The server limits prepared statements across all its clients, and mysql2 would keep thousands. */
  private keepOrFree({ sql, reusable }: Statement, error: Error | null): void {
    const { errno, fatal } = (error ?? {}) as { errno?: number; fatal?: boolean };
    if (fatal || this.lost) return;
    const cache = cacheOf(this.client);
    if (errno === TOO_MANY_PREPARED_STATEMENTS) return cache.clear();
    if (cache.get(sql) !== undefined) return;
    if (reusable) cache.add(sql, sql);
    else unprepare(this.client, sql);
  }

  private assertFits({ sql, parameters }: Statement): void {
    const limit = this.server.maxPacket;
    if (mostBytes(sql) + parameterBytes(parameters, mostBytes) < limit) return;
    if (Math.max(exactBytes(sql) + PACKET_OVERHEAD, parameterBytes(parameters, exactBytes)) < limit) return;
    throw new QueryError(
      'statementTooLarge',
      `A statement is larger than the server's max_allowed_packet of ${limit} bytes. Raise that, or send less.`,
    );
  }
}
