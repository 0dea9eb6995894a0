import { tree, type Additions, type SqlSpelling, type Table } from '@keyweave/core/driver';

export function additionsTo(table: Table, spelling: SqlSpelling): Additions {
  const text = (value: string): string => spelling.literal(value, tree.STRING);
  const [schema, name] = [table.schema === undefined ? 'DATABASE()' : text(table.schema), text(table.name)];
  const mapped = table.columns.map((column) => text(column.name)).join(', ');
  // The server keeps a view's text with every table's name quoted and qualified.
  const qualified = `concat('\`', replace(${schema}, '\`', '\`\`'), '\`.', ${text(spelling.quote(table.name))})`;
  return {
    columns: `SELECT column_name AS name FROM information_schema.columns
  WHERE table_schema = ${schema} AND table_name = ${name} AND coalesce(generation_expression, '') = ''
    AND column_name NOT IN (${mapped})`,
    objects: `SELECT 'trigger' AS kind, trigger_name AS name FROM information_schema.triggers
    WHERE event_object_schema = ${schema} AND event_object_table = ${name}
  UNION SELECT 'view', table_name FROM information_schema.views WHERE locate(${qualified}, view_definition) > 0`,
  };
}
