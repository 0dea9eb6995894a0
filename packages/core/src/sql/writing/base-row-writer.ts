import type { Column, Table } from '../../model/table-model';
import type { Stored } from '../../values/value-type';
import { constraintViolation } from '../connections/database-errors';
import type { WireFormat } from '../dialect';
import type { Session } from '../driver';
import type {
  KeyRequest,
  RowLookup,
  RowMatch,
  RowWriter,
  WriteBatch,
  WriteCapabilities,
  WriteResult,
} from '../row-writer';
import { splitBatch, type AnyBatch, type BatchLimits } from './batches';
import { located } from './located-error';
import { Parameters } from './parameters';
import type { LiveForeignKey, RowStatements } from './row-statements';

/** Well under any database's limit on the tables of one join. */
const JOINED_PRINCIPALS = 30;

/** Splits batches by a database's limits, and sends each part. */
export abstract class BaseRowWriter implements RowWriter {
  abstract readonly capabilities: WriteCapabilities;

  constructor(
    protected readonly statements: RowStatements,
    protected readonly wire: WireFormat,
  ) {}

  abstract reserveKeys(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]>;

  protected abstract limits(batch: AnyBatch): BatchLimits;

  async write(session: Session, batch: WriteBatch): Promise<WriteResult> {
    let affected = 0;
    let generated: Stored[] | undefined;
    try {
      for (const part of this.split(batch)) {
        const result = await this.writePart(session, part);
        affected += result.affected;
        for (const key of result.generated ?? []) (generated ??= []).push(key);
      }
    } catch (error) {
      throw located(error, batch.table);
    }
    return generated ? { affected, generated } : { affected };
  }

  async find(session: Session, lookup: RowLookup): Promise<Stored[][]> {
    const decoders = lookup.select.map((column) => this.wire.decoder(column.type));
    const found: Stored[][] = [];
    for (const part of this.split(lookup)) {
      const parameters = this.parameters();
      const { rows } = await session.execute(parameters.statement(this.statements.select(part, parameters)));
      for (const row of rows) {
        found.push(decoders.map((decode, index) => (row[index] === null ? null : decode(row[index]))));
      }
    }
    return found;
  }

  async highest(session: Session, table: Table, column: Column): Promise<Stored> {
    const { rows } = await session.execute({ sql: this.statements.highest(table, column), parameters: [] });
    const value = rows[0]?.[0] ?? null;
    return value === null ? null : this.wire.decoder(column.type)(value);
  }

  protected parameters(): Parameters {
    return new Parameters();
  }

  protected writePart(session: Session, part: WriteBatch): Promise<WriteResult> {
    const parameters = this.parameters();
    return session.execute(parameters.statement(this.statements.write(part, parameters)));
  }

  /** Throws when one of the rows holds a value of these foreign keys that its principal lacks. */
  protected async verify(
    session: Session,
    match: RowMatch,
    foreignKeys: readonly LiveForeignKey[],
  ): Promise<void> {
    for (let start = 0; start < foreignKeys.length; start += JOINED_PRINCIPALS) {
      const group = foreignKeys.slice(start, start + JOINED_PRINCIPALS);
      for (const part of this.split<RowMatch>({
        table: match.table,
        key: match.key,
        tokens: match.tokens,
        rows: match.rows,
      })) {
        const parameters = this.parameters();
        const { rows } = await session.execute(
          parameters.statement(this.statements.firstDangling(part, group, parameters)),
        );
        if (rows[0][0] === null) continue;
        const { name: constraint, columns } = group[Number(rows[0][0])];
        throw located(
          constraintViolation('foreignKey', { table: match.table.name, constraint, columns }),
          match.table,
        );
      }
    }
  }

  private split<T extends AnyBatch>(batch: T): Iterable<T> {
    return batch.rows.length === 1 ? [batch] : splitBatch(batch, this.limits(batch));
  }
}
