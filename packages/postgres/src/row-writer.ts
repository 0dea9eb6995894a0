import {
  BaseRowWriter,
  Parameters,
  type AnyBatch,
  type BatchLimits,
  type Column,
  type KeyRequest,
  type Session,
  type SqlSpelling,
  type Stored,
  type WireFormat,
  type WriteBatch,
  type WriteCapabilities,
  type WriteResult,
} from '@keyweave/core/driver';
import { integerLimit } from './column-types';
import { numbered, PostgresKeySource } from './key-source';
import { hasLists, plainRows, PostgresRowStatements } from './row-statements';
import { writeAsOne } from './single-statement';

/** Well inside the longest string of Node and the longest message of the server. */
const MAX_BYTES = 256 * 1024 * 1024;

export class PostgresRowWriter extends BaseRowWriter {
  readonly capabilities: WriteCapabilities = { reservesIdentities: true, cycles: 'singleStatement' };
  private readonly keys: PostgresKeySource;

  constructor(spelling: SqlSpelling, wire: WireFormat) {
    super(new PostgresRowStatements(spelling, wire), wire);
    this.keys = new PostgresKeySource(spelling, wire);
  }

  reserveKeys(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]> {
    return this.keys.reserve(session, requests);
  }

  async writeTogether(
    session: Session,
    batches: readonly WriteBatch[],
    parking: number,
  ): Promise<WriteResult[]> {
    if (batches.length === 0) return [];
    if (batches.length === 1) return [{ affected: (await this.writePart(session, batches[0])).affected }];
    return (await writeAsOne(session, this.statements, batches, parking)).map((affected) => ({ affected }));
  }

  integerLimit(column: Column): number | undefined {
    return integerLimit(column.type);
  }

  protected limits(batch: AnyBatch): BatchLimits {
    return { rows: hasLists(batch) ? plainRows(batch) : Infinity, bytes: MAX_BYTES };
  }

  protected override parameters(): Parameters {
    return new Parameters(numbered);
  }
}
