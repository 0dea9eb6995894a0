import {
  keyNotGenerated,
  Parameters,
  tableKey,
  type KeyRequest,
  type Session,
  type SqlSpelling,
  type Stored,
  type WireFormat,
} from '@keyweave/core/driver';
import { parseArray } from './array-text';
import { columnType } from './column-types';

/** A gap up to this size is closed by drawing from the sequence, which cannot race with other writers. */
const DRAWN_GAP = 10_000;

/** The sequence that a column's default names, for one that the column does not own. */
export function defaultSequence(table: string, column: string): string {
  return `SELECT d.refobjid::regclass FROM pg_attribute c
  JOIN pg_attrdef a ON a.adrelid = c.attrelid AND a.adnum = c.attnum
  JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = a.oid AND d.refclassid = 'pg_class'::regclass
  JOIN pg_sequence s ON s.seqrelid = d.refobjid
  WHERE c.attrelid = ${table}::regclass AND c.attname = ${column}`;
}

export function numbered(position: number): string {
  return `$${position}`;
}

/** Moves a sequence past `floor`, never back. Null when there is no such sequence. */
function advance(sequence: string, floor: string): string {
  return `(SELECT CASE WHEN gap <= 0 OR step < 0 THEN 0
    WHEN gap <= ${DRAWN_GAP} * step THEN (SELECT max(greatest(n, nextval(id))) FROM generate_series(1, gap, step) AS n)
    WHEN pg_advisory_xact_lock('pg_class'::regclass::int, id::int) IS NOT NULL THEN setval(id, greatest(floor, nextval(id))) END
  FROM (SELECT id, step, floor,
      CASE WHEN floor = 0 THEN 0 ELSE floor - coalesce(pg_sequence_last_value(id), nextval(id)) END AS gap
    FROM (SELECT seqrelid::regclass AS id, seqincrement AS step, ${floor} AS floor FROM pg_sequence WHERE seqrelid = ${sequence}) AS s
    OFFSET 0) AS s)`;
}

/** Draws the keys of all the requests in one statement. */
export class PostgresKeySource {
  private readonly unownedSequences = new Map<string, string>();

  constructor(
    private readonly spelling: SqlSpelling,
    private readonly wire: WireFormat,
  ) {}

  async reserve(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]> {
    const keys = await this.draw(session, requests);
    const lacking = requests.flatMap((_, index) => (keys[index] ? [] : index));
    for (const index of lacking) await this.findSequence(session, requests[index]);
    const drawn = await this.draw(
      session,
      lacking.map((index) => requests[index]),
    );
    lacking.forEach((index, position) => (keys[index] = drawn[position]));
    return keys.map((list, index) => {
      if (list) return list;
      const { table, column, count } = requests[index];
      if (count === 0) return [];
      throw keyNotGenerated(table, column);
    });
  }

  /** Nothing for a request whose sequence was not found. */
  private async draw(session: Session, requests: readonly KeyRequest[]): Promise<(Stored[] | undefined)[]> {
    if (requests.length === 0) return [];
    const parameters = new Parameters(numbered);
    const arrays = requests.map((request) => this.keyArray(request, parameters));
    const { rows } = await session.execute(parameters.statement(`SELECT ${arrays.join(',\n  ')}`));
    return requests.map(({ column }, index) => {
      const texts = rows[0][index] === null ? undefined : parseArray(rows[0][index] as string);
      if (column.identity && (!texts || texts[0] === null)) return undefined;
      const decode = this.wire.decoder(column.type);
      return texts?.map((text) => (text === null ? null : decode(text)));
    });
  }

  private keyArray(request: KeyRequest, parameters: Parameters): string {
    const { column } = request;
    const series = `generate_series(1, ${parameters.add(request.count)})`;
    if (!column.identity && column.sequence === undefined) {
      const cast = column.type.kind === 'decimal' ? `::${columnType(column.type)}` : '';
      return `ARRAY(SELECT (${column.defaultSql})${cast} FROM ${series})`;
    }
    const sequence = this.sequenceOf(request, parameters);
    const keys = `ARRAY(SELECT nextval(${sequence}) FROM ${series})`;
    const floors =
      request.highestGiven === undefined ? [] : [`${parameters.add(request.highestGiven)}::bigint`];
    // No constraint would report a key that rows from elsewhere already have in a sibling table.
    for (const user of column.sequence === undefined ? [] : request.sharedWith) {
      floors.push(
        `(SELECT max(${this.spelling.quote(user.column.name)}) FROM ${this.spelling.tableName(user.table)})`,
      );
    }
    if (floors.length === 0) return keys;
    return `CASE WHEN ${advance(sequence, `greatest(0::bigint, ${floors.join(', ')})`)} IS NOT NULL THEN ${keys} END`;
  }

  private sequenceOf(request: KeyRequest, parameters: Parameters): string {
    const { table, column } = request;
    const name =
      column.sequence === undefined
        ? this.unownedSequences.get(tableKey(table))
        : this.spelling.tableName({ name: column.sequence });
    if (name !== undefined) return `${parameters.add(name)}::regclass`;
    // The subquery makes it one look-up, and not one a key.
    const owner = `${parameters.add(this.spelling.tableName(table))}, ${parameters.add(column.name)}`;
    return `(SELECT pg_get_serial_sequence(${owner})::regclass)`;
  }

  private async findSequence(session: Session, { table, column }: KeyRequest): Promise<void> {
    const { rows } = await session.execute({
      sql: defaultSequence('$1', '$2'),
      parameters: [this.spelling.tableName(table), column.name],
    });
    if (rows.length === 1) this.unownedSequences.set(tableKey(table), rows[0][0] as string);
  }
}
