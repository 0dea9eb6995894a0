import type { KeyweaveError } from '@keyweave/core';
import {
  BaseConnection,
  transactionFailure,
  type Cursor,
  type Statement,
  type StatementResult,
  type TransactionControl,
} from '@keyweave/core/driver';
import type { DatabaseError, PoolClient, QueryArrayResult } from 'pg';
import { cancelStatement, type ClientInternals } from './cancel';
import { PostgresCursor } from './cursor';
import { translateError } from './errors';
import { type NamedStatement, NamedStatements, noteSchemaChange } from './named-statements';
import { RepeatedSelect } from './repeated-select';
import { naturalTypes, wireTypes } from './result-types';
import { applySettings, prepareSession, type SettingValues } from './session-settings';

const WRITES = new Set(['INSERT', 'UPDATE', 'DELETE', 'MERGE']);
/** The errors of a prepared statement that the server has forgotten, or whose tables have changed. */
const OUTDATED = /^(?:0A000|26000|42804|42883)$/;
/** The same, or just a bad value: a parameter keeps its type when its column is widened. */
const MAYBE_OUTDATED = /^22(?:003|P02)$/;

export class PostgresConnection extends BaseConnection {
  private named?: NamedStatements;
  private settingsToRestore?: SettingValues;
  private changedSchema = false;

  constructor(
    private readonly client: PoolClient,
    private readonly borrowed: boolean,
  ) {
    super();
    client.on('error', this.onConnectionError);
  }

  /** A client of the user's own pool goes back to it as it came. Tells whether it is behind a pooler. */
  async prepare(transactionPooling: boolean | undefined): Promise<boolean> {
    try {
      const { previous, pooled } = await prepareSession(this.client, transactionPooling);
      if (this.borrowed && previous.length > 0) this.settingsToRestore = previous;
      return pooled;
    } catch (error) {
      this.client.release(true);
      throw error;
    }
  }

  useNamedStatements(): void {
    this.named = NamedStatements.of(this.client);
  }

  protected run(statement: Statement, control?: TransactionControl): Promise<StatementResult> {
    if (!statement.reusable || !this.named) return this.send(statement, undefined, control);
    const named = this.named.find(statement.sql);
    if (!named) return this.send(statement, this.named.add(statement.sql), control);
    return (this.repeat(statement, named) ?? this.send(statement, named, control)).catch(
      (error: Partial<DatabaseError>) => {
        if (OUTDATED.test(error.code ?? '')) noteSchemaChange();
        else if (MAYBE_OUTDATED.test(error.code ?? '')) this.named?.delete(statement.sql);
        else throw error;
        if (this.inTransaction) throw error;
        return this.run(statement, control);
      },
    );
  }

  protected openCursor(statement: Statement): Cursor {
    return new PostgresCursor(this.client, statement);
  }

  protected translate(error: unknown): KeyweaveError {
    return translateError(error);
  }

  /** The server itself refuses statements after any other error, until a rollback. */
  protected transactionSurvived(control?: TransactionControl): boolean {
    return control !== 'commit';
  }

  protected cancel(): Promise<void> {
    return cancelStatement(this.client);
  }

  protected sever(): void {
    (this.client as ClientInternals).connection?.stream.destroy();
  }

  protected giveBack(inDoubt: boolean): void | Promise<void> {
    // Other connections see the change only now that it is committed.
    if (this.changedSchema) noteSchemaChange();
    if (inDoubt || !this.settingsToRestore) return this.returnToPool(inDoubt);
    return applySettings(this.client, this.settingsToRestore).then(
      () => this.returnToPool(false),
      () => this.returnToPool(true),
    );
  }

  protected override passOn(): PostgresConnection | undefined {
    if (this.borrowed || this.changedSchema) return undefined;
    const next = new PostgresConnection(this.client, false);
    next.named = this.named;
    this.client.off('error', this.onConnectionError);
    return next;
  }

  private returnToPool(destroy: boolean): void {
    this.client.off('error', this.onConnectionError);
    this.client.release(destroy);
  }

  /** A client in pipeline mode takes only its own kind of query. */
  private repeat(
    statement: Statement,
    { name, columns }: NamedStatement,
  ): Promise<StatementResult> | undefined {
    const { sql, parameters, natural } = statement;
    if (!columns || natural || (this.client as ClientInternals).pipeline || !RepeatedSelect.takes(parameters))
      return undefined;
    return new Promise((resolve, reject) => {
      this.client.query(
        new RepeatedSelect(name, sql, parameters, columns, (error, result) =>
          error ? reject(error) : resolve(result!),
        ),
      );
    });
  }

  private send(
    statement: Statement,
    named?: NamedStatement,
    control?: TransactionControl,
  ): Promise<StatementResult> {
    const query = {
      text: statement.sql,
      values: statement.parameters as unknown[],
      name: named?.name,
      rowMode: 'array' as const,
      types: statement.natural ? naturalTypes : wireTypes,
    };
    return new Promise((resolve, reject) => {
      this.client.query(query, (error: Error | null, result: QueryArrayResult | QueryArrayResult[]) => {
        if (error) return reject(error);
        // A script of several statements answers for its last.
        const { command, rows, fields, rowCount } = Array.isArray(result)
          ? result[result.length - 1]
          : result;
        if (control === 'commit' && command === 'ROLLBACK')
          return reject(transactionFailure('transactionAborted'));
        if (command === 'ALTER' || command === 'DROP') {
          this.changedSchema = true;
          noteSchemaChange();
        }
        const affected = WRITES.has(command) ? (rowCount ?? 0) : 0;
        const columns = fields.map((field) => field.name);
        if (named && command === 'SELECT') named.columns = columns;
        resolve({ rows, columns, affected });
      });
    });
  }
}
