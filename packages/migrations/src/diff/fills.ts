import {
  constraintsOf,
  storedToJson,
  type Column,
  type Table,
  type TableModel,
  type ValueType,
} from '@keyweave/core/driver';
import { findColumn, findTable } from '../schema/tables';
import { emptyValue } from '../schema/type-changes';

export function fillsItself({ identity, sequence, defaultSql, computedSql }: Column): boolean {
  return identity === true || (sequence ?? defaultSql ?? computedSql) !== undefined;
}

/**
 * What a generated migration gives existing rows in a new required place, in its JSON form. Nothing is made
 * up for a reference or for a unique value. `inJson` is the type of a place inside the column.
 */
export function fillFor(
  table: Table,
  column: Column,
  inJson: ValueType | undefined,
  before: TableModel,
): unknown {
  if (inJson) return emptyValue(inJson);
  if (column.default !== undefined) return storedToJson(column.type, column.default);
  if (fillsItself(column)) return undefined;
  const old = findTable(before.tables, table);
  const mustBeChosen = constraintsOf(table).some((constraint) => {
    if (constraint.kind === 'check' || !constraint.columns.includes(column.name)) return false;
    if (constraint.kind === 'foreignKey') return true;
    const unique = constraint.kind !== 'index' || constraint.unique;
    return (
      unique && constraint.columns.every((name) => name === column.name || (old && !findColumn(old, name)))
    );
  });
  return mustBeChosen ? undefined : emptyValue(column.type);
}
