import { ConstraintError } from '../../errors/errors';
import { describeTable, type Table, type UniqueKey } from '../../model/table-model';
import { constraintViolation } from '../connections/database-errors';

function constraintsOf(table: Table, error: ConstraintError): readonly UniqueKey[] {
  if (error.kind === 'foreignKey') return table.foreignKeys;
  if (error.kind !== 'unique') return [];
  const keys = [...table.alternateKeys, ...table.indexes.filter((index) => index.unique)];
  return table.primaryKey ? [table.primaryKey, ...keys] : keys;
}

function isReported(table: Table, key: UniqueKey, error: ConstraintError): boolean {
  if (error.constraint === undefined) return key.columns.join('\0') === error.columns?.join('\0');
  // Some databases put the table in front of a name, and keep no name for a primary key.
  const names = key === table.primaryKey ? [key.name, 'PRIMARY'] : [key.name];
  return names.some((name) => error.constraint === name || error.constraint === `${table.name}.${name}`);
}

/** Fills in, from the table that was written, what the database left out of a constraint's error. */
export function located(error: unknown, table: Table): unknown {
  if (!(error instanceof ConstraintError)) return error;
  const { kind, cause, columns } = error;
  if (error.table !== undefined && error.table !== table.name && error.table !== describeTable(table))
    return error;
  const keys = constraintsOf(table, error).filter((key) => isReported(table, key, error));
  if (keys.length === 1) {
    return constraintViolation(kind, {
      table: table.name,
      constraint: keys[0].name,
      columns: keys[0].columns,
      cause,
    });
  }
  // A foreign key that fails may be another table's.
  if (kind === 'foreignKey') return error;
  return constraintViolation(kind, { table: table.name, constraint: error.constraint, columns, cause });
}
