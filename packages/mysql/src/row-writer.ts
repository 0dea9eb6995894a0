import {
  BaseRowWriter,
  keyNotGenerated,
  keyRun,
  parametersPerRow,
  splitBatch,
  variesByRow,
  type AnyBatch,
  type BatchLimits,
  type Column,
  type InsertBatch,
  type KeyRequest,
  type LiveForeignKey,
  type RowMatch,
  type Session,
  type SqlSpelling,
  type StatementResult,
  type Stored,
  type WireFormat,
  type WriteBatch,
  type WriteCapabilities,
  type WriteResult,
} from '@keyweave/core/driver';
import { integerLimit } from './column-types';
import { asKeyShortage } from './errors';
import { ReferenceCertifier } from './galera';
import { MysqlKeySource } from './key-source';
import { refuseLostData } from './lost-data';
import { MysqlRowStatements, updatesFromJson } from './row-statements';
import type { Server } from './server';

/** Far below the protocol's 65,535, since the time and memory to prepare a statement grow with them. */
const MAX_PARAMETERS = 12_000;
const MAX_BYTES = 16 * 1024 * 1024;
/** A chain of OR or CASE is tried against each row in turn. */
const CHAINED_ROWS = 500;
/** Whole rows of any width, which must stay under the limit on parameters. */
const CERTIFIED_ROWS = 50;

const FOREIGN_KEYS =
  'SELECT constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name ' +
  'FROM information_schema.key_column_usage WHERE table_schema = COALESCE(?, DATABASE()) AND table_name = ? ' +
  'AND referenced_table_name IS NOT NULL ORDER BY ordinal_position';

export class MysqlRowWriter extends BaseRowWriter {
  readonly capabilities: WriteCapabilities = { reservesIdentities: false, cycles: 'suspendedChecks' };
  private readonly keys: MysqlKeySource;
  private readonly certifier: ReferenceCertifier;

  constructor(
    spelling: SqlSpelling,
    wire: WireFormat,
    private readonly server: () => Server,
  ) {
    super(new MysqlRowStatements(spelling, wire), wire);
    this.keys = new MysqlKeySource(spelling, wire);
    this.certifier = new ReferenceCertifier(spelling, this.statements, (sql) => this.withoutChecks(sql));
  }

  reserveKeys(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]> {
    return this.keys.reserve(session, requests);
  }

  async verifyReferences(session: Session, match: RowMatch): Promise<void> {
    const parameters = [match.table.schema ?? null, match.table.name];
    const { rows } = await session.execute({ sql: FOREIGN_KEYS, parameters, reusable: true });
    const foreignKeys = new Map<string, LiveForeignKey>();
    for (const [name, column, schema, table, principalColumn] of rows.map((row) => row.map(String))) {
      const key = foreignKeys.get(name) ?? {
        name,
        columns: [],
        principal: { schema, name: table },
        principalColumns: [],
      };
      key.columns.push(column);
      key.principalColumns.push(principalColumn);
      foreignKeys.set(name, key);
    }
    await this.verify(session, match, [...foreignKeys.values()]);
    if (!this.server().galera || foreignKeys.size === 0) return;
    const recursive = [...foreignKeys.values()].some(({ principal }) => principal.name === match.table.name);
    await this.certifier.certify(session, [...splitBatch(match, { rows: recursive ? 1 : CERTIFIED_ROWS })]);
  }

  integerLimit(column: Column): number | undefined {
    return integerLimit(column.type);
  }

  protected limits(batch: AnyBatch): BatchLimits {
    const bytes = Math.min(MAX_BYTES, this.server().maxPacket);
    if (batch.kind === 'update' && updatesFromJson(batch)) return { rows: Infinity, bytes };
    const uniform = batch.kind === 'update' && !variesByRow(batch);
    const width = uniform ? batch.key.length + batch.tokens.length : parametersPerRow(batch);
    // A CASE sends a row's key again for each column.
    const repeats = batch.kind === 'update' ? batch.set.length + 1 : 1;
    return { rows: Math.min(this.mostRows(batch), MAX_PARAMETERS / width), bytes: bytes / repeats };
  }

  protected override async writePart(session: Session, part: WriteBatch): Promise<WriteResult> {
    const parameters = this.parameters();
    let sql = this.statements.write(part, parameters);
    if (part.kind !== 'delete' && part.unchecked) sql = this.withoutChecks(sql);
    const generate = part.kind === 'insert' ? part.generate : undefined;
    const returning = generate && part.rows.length > 1 && this.server().mariadb;
    if (returning) sql += ` RETURNING ${this.statements.columnList([generate])}`;
    const result = await session.execute(parameters.statement(sql)).catch((error: unknown) => {
      const generatesKey = generate && part.table.primaryKey?.columns.includes(generate.name);
      throw generatesKey && !this.server().mariadb ? asKeyShortage(error) : error;
    });
    await refuseLostData(session, part, result);
    if (!generate || part.kind !== 'insert') return result;
    const generated = returning
      ? this.returnedKeys(part, generate, result)
      : await this.countedKeys(session, part, generate, result);
    return { affected: part.rows.length, generated };
  }

  private mostRows(batch: AnyBatch): number {
    if (batch.kind === 'insert') {
      const { mariadb, consecutiveKeys } = this.server();
      return batch.generate && !mariadb && !consecutiveKeys ? 1 : Infinity;
    }
    if (batch.kind === 'update' && variesByRow(batch)) {
      // Assignments see the ones before them, so a CASE cannot go by a key that is being changed.
      return batch.set.some(({ name }) => batch.key.some((key) => key.name === name)) ? 1 : CHAINED_ROWS;
    }
    return batch.key.length + batch.tokens.length === 1 ? Infinity : CHAINED_ROWS;
  }

  /** Both forms last for one statement, so no failure can leave the checks off. */
  private withoutChecks(sql: string): string {
    if (this.server().mariadb) return `SET STATEMENT foreign_key_checks=0 FOR ${sql}`;
    return sql.replace(/^\w+/, '$& /*+ SET_VAR(foreign_key_checks=OFF) */');
  }

  /** RETURNING promises no order, but the keys of one INSERT ascend with its rows. */
  private returnedKeys(batch: InsertBatch, column: Column, result: StatementResult): Stored[] {
    const decode = this.wire.decoder(column.type);
    const keys = result.rows
      .map(([value]) => decode(value ?? 0) as number | bigint)
      .sort((a, b) => (a < b ? -1 : 1));
    if (keys[0] === keys[1]) throw keyNotGenerated(batch.table, column);
    return keys;
  }

  private async countedKeys(
    session: Session,
    batch: InsertBatch,
    column: Column,
    result: StatementResult,
  ): Promise<Stored[]> {
    if (result.insertId === undefined) throw keyNotGenerated(batch.table, column);
    if (batch.rows.length === 1) return keyRun(batch.table, column, result.insertId, 1);
    const { rows } = await session.execute({
      sql: 'SELECT @@auto_increment_increment',
      parameters: [],
      reusable: true,
    });
    return keyRun(batch.table, column, result.insertId, batch.rows.length, BigInt(rows[0][0] as number));
  }
}
