import {
  selectRows,
  tree,
  type Changed,
  type MigrationStep,
  type Session,
  type SqlSpelling,
  type Table,
  type TableChange,
} from '@keyweave/core/driver';
import { hasCounters, storedName } from '../key-source';
import type { SqliteSchema } from '../schema';
import { usesAny } from './column-uses';
import { refusal } from './control';
import { editTable, removedColumns } from './edit-table';
import { allClauses, parseTable, printTable, type TableText } from './table-text';
import { sameName, textOf, tokenize } from './tokens';
import { convert } from './values';

const OLD_TABLE = 'keyweave_rebuilding';

const OBJECTS = `SELECT type, sql FROM sqlite_schema
  WHERE tbl_name = ? COLLATE NOCASE AND sql IS NOT NULL ORDER BY type <> 'table', rowid`;

/** What a rebuild starts from. */
interface Original {
  readonly text: TableText;
  /** The statements that make its indexes and triggers. */
  readonly attached: readonly string[];
  readonly counted: boolean;
}

/** Whether the rows have numbers that no column holds, and by which others may know them. */
function hasHiddenRowId(text: TableText): boolean {
  const key = allClauses(text).find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  const holdsIt = text.columns.some(
    ({ name, type }) =>
      sameName(name, '_rowid_') || (key.length === 1 && sameName(name, key[0]) && sameName(type, 'INTEGER')),
  );
  return !holdsIt && !/WITHOUT/i.test(text.options);
}

/** SQLite alters little in place, so a table is made again and its rows are copied. */
export class Rebuild {
  private readonly ours: Changed<TableText>;
  /** What must exist before the table can. */
  private readonly preliminaries: string[];

  constructor(
    private readonly spelling: SqlSpelling,
    private readonly definitions: SqliteSchema,
    private readonly change: TableChange,
  ) {
    const create = (table: Table): string[] => definitions.createTable({ ...table, indexes: [] });
    this.preliminaries = create(change.after);
    this.ours = {
      before: parseTable(create(change.before).pop()!),
      after: parseTable(this.preliminaries.pop()!),
    };
  }

  step(): MigrationStep {
    const { before, dropped, renamed } = this.change;
    const gone = [...dropped, ...renamed.map((each) => each.before)].filter(({ kind }) => kind === 'index');
    const indexes = before.indexes.filter((index) => !gone.some(({ name }) => name === index.name));
    const expected = {
      text: this.ours.before,
      attached: indexes.flatMap((index) => this.definitions.createIndex(before, index)),
      counted: before.columns.some(({ identity }) => identity),
    };
    const sql = [this.scriptRefusal(expected), ...this.statements(expected)].join(';\n');
    return { sql, run: (session) => this.run(session), defines: before, unchecked: true };
  }

  /** A script cannot read the table, so it would lose what others have added to it. */
  private scriptRefusal({ text, attached }: Original): string {
    const stored = storedName(this.change.before);
    const name = this.spelling.literal(stored, tree.STRING);
    const counts = [
      `(SELECT count(*) FROM sqlite_schema WHERE tbl_name = ${name} COLLATE NOCASE AND sql IS NOT NULL) <> ${attached.length + 1}`,
      `(SELECT count(*) FROM pragma_table_xinfo(${name})) <> ${text.columns.length}`,
    ];
    const message = `${stored} has triggers, indexes or columns that a script would lose. Apply this migration with up.`;
    return refusal(this.spelling, `SELECT 1 WHERE ${counts.join(' OR ')}`, message);
  }

  private async run(session: Session): Promise<void> {
    const name = storedName(this.change.before);
    const [table, ...others] = await selectRows<{ type: string; sql: string }>(session, OBJECTS, name);
    // With no such table, this fails in the database's own words.
    if (!table) await selectRows(session, `SELECT 1 FROM ${this.spelling.quote(name)}`);
    const removed = removedColumns(this.change);
    // An index goes with its column, as on other databases.
    const attached = others.flatMap(({ type, sql }) => {
      const tokens = tokenize(sql);
      const definition = textOf(sql, tokens.slice(tokens.findIndex(({ inner }) => inner)));
      return type === 'index' && usesAny(definition, removed) ? [] : sql;
    });
    const original = { text: parseTable(table.sql), attached, counted: await hasCounters(session) };
    try {
      for (const sql of this.statements(original)) await selectRows(session, sql);
    } finally {
      await selectRows(session, 'PRAGMA legacy_alter_table = OFF').catch(() => undefined);
    }
  }

  /** A legacy rename leaves views, triggers and foreign keys pointing at the name, and so at the new table. */
  private statements({ text, attached, counted }: Original): string[] {
    const { after } = this.change;
    const name = this.spelling.tableName(after);
    const edited = editTable(text, this.ours, this.change, this.spelling);
    const copied = this.copiedValues(edited);
    if (hasHiddenRowId(text) && hasHiddenRowId(edited)) copied.set('_rowid_', '_rowid_');
    const counter = after.columns.some(({ identity }) => identity)
      ? `UPDATE sqlite_sequence SET name = ${this.spelling.literal(storedName(after), tree.STRING)}`
      : 'DELETE FROM sqlite_sequence';
    return [
      ...this.preliminaries,
      'PRAGMA legacy_alter_table = ON',
      `ALTER TABLE ${name} RENAME TO ${OLD_TABLE}`,
      'PRAGMA legacy_alter_table = OFF',
      printTable(name, edited),
      ...(counted ? [`${counter} WHERE name = '${OLD_TABLE}'`] : []),
      // A column's own ON CONFLICT clause could otherwise skip or replace rows.
      `INSERT OR ABORT INTO ${name} (${[...copied.keys()].join(', ')})\n  SELECT ${[...copied.values()].join(', ')} FROM ${OLD_TABLE}`,
      `DROP TABLE ${OLD_TABLE}`,
      ...attached,
    ];
  }

  /** By the quoted name of the new column. */
  private copiedValues({ columns }: TableText): Map<string, string> {
    const { addedColumns, alteredColumns, fills } = this.change;
    const values = new Map<string, string>();
    for (const { name, clauses } of columns) {
      if (clauses.some(({ kind }) => kind === 'computed')) continue;
      const quoted = this.spelling.quote(name);
      const added = addedColumns.find((column) => column.name === name);
      const altered = alteredColumns.find(({ after }) => sameName(after.name, name));
      if (!added)
        values.set(quoted, altered ? convert(quoted, altered.before.type, altered.after.type) : quoted);
      else if (fills.has(name)) values.set(quoted, this.spelling.literal(fills.get(name)!, added.type));
      else if (added.identity) values.set(quoted, 'row_number() OVER ()');
      else if (added.default === undefined && added.defaultSql === undefined) values.set(quoted, 'NULL');
    }
    return values;
  }
}
