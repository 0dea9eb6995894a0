import {
  Parameters,
  type RowMatch,
  type RowStatements,
  type Session,
  type SqlSpelling,
  type StatementResult,
} from '@keyweave/core/driver';

const SAVEPOINT = 'SAVEPOINT keyweave_certify';

const STORED_COLUMNS =
  'SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = COALESCE(?, DATABASE()) ' +
  "AND table_name = ? AND extra NOT REGEXP '(VIRTUAL|STORED) GENERATED'";

/** The client library turns these into objects, which could not be sent back. */
const SPATIAL = /geom|point|linestring|polygon/;

/**
 * A lock holds on one node only. Galera keeps another node from deleting a principal by noting its key, and does
 * so only when a foreign key is checked. So rows that skipped their checks are written once more with checks
 * on, inside a savepoint. Rolling that back undoes the writes and their triggers, and leaves the keys noted.
 */
export class ReferenceCertifier {
  constructor(
    private readonly spelling: SqlSpelling,
    private readonly statements: RowStatements,
    private readonly withoutChecks: (sql: string) => string,
  ) {}

  /** Each part is put back before the next is taken out, so no row may reference another of its own part. */
  async certify(session: Session, parts: readonly RowMatch[]): Promise<void> {
    const send = (sql: string, parameters: readonly unknown[] = []): Promise<StatementResult> =>
      session.execute({ sql, parameters });
    const [{ table }] = parts;
    const columns = (await send(STORED_COLUMNS, [table.schema ?? null, table.name])).rows.map((row) =>
      row.map(String),
    );
    const names = columns.map(([name]) => this.spelling.quote(name));
    const values = names.map((name, index) =>
      SPATIAL.test(columns[index][1]) ? `CAST(${name} AS BINARY)` : name,
    );
    const tuple = `(${names.map(() => '?').join(', ')})`;

    await send(SAVEPOINT);
    for (const part of parts) {
      const [reading, deleting] = [new Parameters(), new Parameters()];
      const { rows } = await send(
        this.statements.selectValues(part, values.join(', '), reading),
        reading.values,
      );
      if (rows.length === 0) continue;
      await send(
        this.withoutChecks(this.statements.write({ ...part, kind: 'delete' }, deleting)),
        deleting.values,
      );
      const target = `${this.spelling.tableName(table)} (${names.join(', ')})`;
      await send(`INSERT INTO ${target} VALUES ${rows.map(() => tuple).join(', ')}`, rows.flat());
    }
    await send(`ROLLBACK TO ${SAVEPOINT}`);
  }
}
