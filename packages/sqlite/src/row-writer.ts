import {
  BaseRowWriter,
  type AnyBatch,
  type BatchLimits,
  type KeyRequest,
  type LiveForeignKey,
  type RowMatch,
  type Session,
  type SqlSpelling,
  type Stored,
  type WireFormat,
  type WriteBatch,
  type WriteCapabilities,
  type WriteResult,
} from '@keyweave/core/driver';
import { limitsOf } from './batch-limits';
import { SqliteKeySource, storedName } from './key-source';
import { SqliteRowStatements } from './row-statements';

/** A foreign key that names no columns references the primary key. */
const FOREIGN_KEYS =
  'SELECT f.id, f."table", f."from", coalesce(f."to", ' +
  '(SELECT name FROM pragma_table_info(f."table") WHERE pk = f.seq + 1)) ' +
  'FROM pragma_foreign_key_list(?) AS f ORDER BY f.id, f.seq';

export class SqliteRowWriter extends BaseRowWriter {
  readonly capabilities: WriteCapabilities = { reservesIdentities: true, cycles: 'deferredChecks' };
  private readonly keys: SqliteKeySource;

  constructor(spelling: SqlSpelling, wire: WireFormat) {
    super(new SqliteRowStatements(spelling, wire), wire);
    this.keys = new SqliteKeySource(spelling, wire);
  }

  reserveKeys(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]> {
    return this.keys.reserve(session, requests);
  }

  async writeTogether(session: Session, batches: readonly WriteBatch[]): Promise<WriteResult[]> {
    // The transaction's end turns it off. Turning it off sooner would forget the violations, and commit them.
    await session.execute({ sql: 'PRAGMA defer_foreign_keys = ON', parameters: [] });
    const results: WriteResult[] = [];
    for (const batch of batches) results.push(await this.write(session, batch));
    return results;
  }

  async verifyReferences(session: Session, match: RowMatch): Promise<void> {
    const { rows } = await session.execute({
      sql: FOREIGN_KEYS,
      parameters: [storedName(match.table)],
      reusable: true,
    });
    const foreignKeys: LiveForeignKey[] = [];
    for (const [id, name, column, principalColumn] of rows as [number, string, string, string][]) {
      foreignKeys[id] ??= { columns: [], principal: { name }, principalColumns: [] };
      foreignKeys[id].columns.push(column);
      foreignKeys[id].principalColumns.push(principalColumn);
    }
    await this.verify(session, match, foreignKeys);
  }

  protected limits(batch: AnyBatch): BatchLimits {
    return limitsOf(batch);
  }
}
