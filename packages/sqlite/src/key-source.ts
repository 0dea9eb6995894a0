import {
  highestOf,
  keyRun,
  SEQUENCE_COLUMN,
  type Column,
  type KeyRequest,
  type Session,
  type SqlSpelling,
  type Stored,
  type Table,
  type TableName,
  type WireFormat,
} from '@keyweave/core/driver';

/** SQLite has no schemas, so one is a prefix of the name. */
export function storedName(table: TableName): string {
  return table.schema === undefined ? table.name : `${table.schema}.${table.name}`;
}

export function isWholeKey(table: Table, column: Column): boolean {
  return table.primaryKey?.columns.length === 1 && table.primaryKey.columns[0] === column.name;
}

/** The table in which SQLite remembers the highest key of each AUTOINCREMENT table. It is made with the first. */
export async function hasCounters(session: Session): Promise<boolean> {
  const sql = "SELECT 1 FROM sqlite_schema WHERE name = 'sqlite_sequence'";
  return (await session.execute({ sql, parameters: [], reusable: true })).rows.length > 0;
}

/** Hands out keys. With one writer at a time, the next ones can simply be read. */
export class SqliteKeySource {
  private countersExist = false;

  constructor(
    private readonly spelling: SqlSpelling,
    private readonly wire: WireFormat,
  ) {}

  async reserve(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]> {
    const keys: Stored[][] = [];
    const reserved = new Map<string, bigint>();
    for (const request of requests) {
      const { table, column, count } = request;
      let last: bigint;
      if (column.sequence !== undefined) {
        last = await this.advanceSequence(session, request, column.sequence);
      } else if (column.identity) {
        last = await this.advanceIdentity(session, request, reserved.get(storedName(table)));
        reserved.set(storedName(table), last);
      } else {
        keys.push(await this.evaluateDefault(session, request));
        continue;
      }
      keys.push(keyRun(table, column, last - BigInt(count) + 1n, count));
    }
    return keys;
  }

  private highestIn({ table, column }: Pick<KeyRequest, 'table' | 'column'>): string {
    return `(SELECT max(${this.spelling.quote(column.name)}) FROM ${this.spelling.tableName(table)})`;
  }

  private async advanceSequence(session: Session, request: KeyRequest, name: string): Promise<bigint> {
    const sequence = this.spelling.tableName({ name });
    const values = [
      `(SELECT ${SEQUENCE_COLUMN} FROM ${sequence})`,
      ...request.sharedWith.map((user) => this.highestIn(user)),
    ];
    const { rows } = await session.execute({
      sql: `SELECT ${values.join(', ')}`,
      parameters: [],
      reusable: true,
    });
    const last = highestOf([...rows[0], request.highestGiven]) + BigInt(request.count);
    const sql = `INSERT OR REPLACE INTO ${sequence} (id, ${SEQUENCE_COLUMN}) VALUES (1, ?)`;
    await session.execute({ sql, parameters: [last], reusable: true });
    return last;
  }

  private async advanceIdentity(
    session: Session,
    request: KeyRequest,
    reserved: bigint | undefined,
  ): Promise<bigint> {
    const name = storedName(request.table);
    this.countersExist ||= await hasCounters(session);
    const counter = this.countersExist
      ? ', (SELECT max(seq) FROM sqlite_sequence WHERE name = ? COLLATE NOCASE)'
      : '';
    const { rows } = await session.execute({
      sql: `SELECT ${this.highestIn(request)}${counter}`,
      parameters: counter ? [name] : [],
      reusable: true,
    });
    const last = highestOf([...rows[0], request.highestGiven, reserved]) + BigInt(request.count);
    // SQLite counts only for a column that is the whole key.
    if (counter && !isWholeKey(request.table, request.column)) {
      const sql =
        rows[0][1] === null
          ? 'INSERT INTO sqlite_sequence (seq, name) VALUES (?, ?)'
          : 'UPDATE sqlite_sequence SET seq = ? WHERE name = ? COLLATE NOCASE';
      await session.execute({ sql, parameters: [last, name], reusable: true });
    }
    return last;
  }

  private async evaluateDefault(session: Session, { column, count }: KeyRequest): Promise<Stored[]> {
    if (count === 0) return [];
    const series = 'WITH RECURSIVE series (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM series WHERE n < ?)';
    const sql = `${series} SELECT (${column.defaultSql}) FROM series`;
    const { rows } = await session.execute({ sql, parameters: [count], reusable: true });
    const decode = this.wire.decoder(column.type);
    return rows.map(([value]) => (value === null ? null : decode(value)));
  }
}
