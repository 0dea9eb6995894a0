import { tree, type Additions, type SqlSpelling, type Table } from '@keyweave/core/driver';

export function additionsTo(table: Table, spelling: SqlSpelling): Additions {
  const text = (value: string): string => spelling.literal(value, tree.STRING);
  const id = `to_regclass(${text(spelling.tableName(table))})`;
  const mapped = table.columns.map(({ name }) => text(name)).join(', ');
  return {
    columns: `SELECT attname AS name FROM pg_attribute
  WHERE attrelid = ${id} AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname NOT IN (${mapped})`,
    // A view is a rule that depends on the table.
    objects: `SELECT 'trigger' AS kind, tgname AS name FROM pg_trigger WHERE tgrelid = ${id} AND NOT tgisinternal
  UNION SELECT 'policy', polname FROM pg_policy WHERE polrelid = ${id}
  UNION SELECT CASE r.ev_type WHEN '1' THEN 'view' ELSE 'rule' END, CASE r.ev_type WHEN '1' THEN c.relname ELSE r.rulename END
    FROM pg_depend d JOIN pg_rewrite r ON r.oid = d.objid JOIN pg_class c ON c.oid = r.ev_class
    WHERE d.classid = 'pg_rewrite'::regclass AND d.refclassid = 'pg_class'::regclass AND d.refobjid = ${id}`,
  };
}
