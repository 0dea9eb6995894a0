import { tree, type Additions, type SqlSpelling, type Table } from '@keyweave/core/driver';
import { storedName } from '../key-source';

export function additionsTo(table: Table, spelling: SqlSpelling): Additions {
  const text = (value: string): string => spelling.literal(value, tree.STRING);
  const name = text(storedName(table));
  const mapped = table.columns.map((column) => text(column.name)).join(', ');
  // A view is kept only as its text, so one that would break is found when the migration ends.
  return {
    columns: `SELECT name FROM pragma_table_info(${name}) WHERE name COLLATE NOCASE NOT IN (${mapped})`,
    objects: `SELECT type AS kind, name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ${name} COLLATE NOCASE`,
  };
}
