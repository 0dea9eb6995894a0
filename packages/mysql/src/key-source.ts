import {
  highestOf,
  keyRun,
  SEQUENCE_COLUMN,
  type KeyRequest,
  type Session,
  type SqlSpelling,
  type Stored,
  type WireFormat,
} from '@keyweave/core/driver';

const DEFAULTS_AT_ONCE = 100_000;

/** The keys that can be had in advance: all but those of an AUTO_INCREMENT column. */
export class MysqlKeySource {
  constructor(
    private readonly spelling: SqlSpelling,
    private readonly wire: WireFormat,
  ) {}

  async reserve(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]> {
    const keys: Stored[][] = [];
    for (const request of requests) {
      const { sequence, identity } = request.column;
      if (sequence !== undefined) keys.push(await this.drawFromSequence(session, request, sequence));
      // AUTO_INCREMENT moves past a given key by itself, when that row is inserted.
      else keys.push(identity ? [] : await this.evaluateDefault(session, request));
    }
    return keys;
  }

  /** The sequence's row stays locked until the transaction ends, which keeps other writers' keys apart. */
  private async drawFromSequence(session: Session, request: KeyRequest, name: string): Promise<Stored[]> {
    const { table, column, count } = request;
    // No constraint would report a key that rows from elsewhere already have in a sibling table. This is a
    // statement of its own because inside a write it would lock the end of each table.
    const highest = request.sharedWith.map(
      (user) =>
        `(SELECT max(${this.spelling.quote(user.column.name)}) FROM ${this.spelling.tableName(user.table)})`,
    );
    const { rows } = await session.execute({
      sql: `SELECT ${highest.join(', ')}`,
      parameters: [],
      reusable: true,
    });
    const floor = highestOf([...rows[0], request.highestGiven]);
    const integer = 'CAST(? AS SIGNED)';
    const { insertId = 0n } = await session.execute({
      sql:
        `INSERT INTO ${this.spelling.tableName({ name })} (id, ${SEQUENCE_COLUMN}) VALUES (1, LAST_INSERT_ID(${integer})) ` +
        `ON DUPLICATE KEY UPDATE ${SEQUENCE_COLUMN} = LAST_INSERT_ID(GREATEST(${SEQUENCE_COLUMN}, ${integer}) + ${integer})`,
      parameters: [floor + BigInt(count), floor, count],
      reusable: true,
    });
    return keyRun(table, column, insertId - BigInt(count) + 1n, count);
  }

  private async evaluateDefault(session: Session, { column, count }: KeyRequest): Promise<Stored[]> {
    const sql = `SELECT (${column.defaultSql}) FROM JSON_TABLE(?, '$[*]' COLUMNS (n FOR ORDINALITY)) AS series`;
    const decode = this.wire.decoder(column.type);
    const values: Stored[] = [];
    for (let left = count; left > 0; left -= DEFAULTS_AT_ONCE) {
      const series = `[0${',0'.repeat(Math.min(left, DEFAULTS_AT_ONCE) - 1)}]`;
      const { rows } = await session.execute({ sql, parameters: [series], reusable: true });
      for (const [value] of rows) values.push(value === null ? null : decode(value));
    }
    return values;
  }
}
