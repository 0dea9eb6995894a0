import { ConstraintError, type ConstraintKind } from '../../errors/errors';
import type { Model } from '../../model/entity-model';
import { columnsIn } from '../../model/row-expression';
import type { Table } from '../../model/table-model';
import type { RowWrite } from '../plan/row-write';

/** Puts classes and properties in front of what a database says about tables and columns. */
export function explainConstraint(model: Model, error: unknown, rows: readonly RowWrite[]): unknown {
  if (!(error instanceof ConstraintError)) return error;
  const suspects = [...new Set(rows.map(({ layout }) => layout.table))];
  const named = model.tables.filter(
    (table) => table.name === error.table || constrainedColumns(table, error),
  );
  const members = (named.length > 0 ? named : suspects).flatMap((table) =>
    membersOver(model, table, error.columns ?? constrainedColumns(table, error) ?? []),
  );
  if (members.length === 0) return error;
  const { kind, table, constraint, columns, cause } = error;
  const message = `Could not save ${[...new Set(members)].join(', ')}. ${error.message}`;
  return new ConstraintError(kind, message, { table, constraint, columns, cause });
}

function constrainedColumns(
  table: Table,
  { kind, constraint }: ConstraintError,
): readonly string[] | undefined {
  const constraints: Record<ConstraintKind, readonly { name: string; columns: readonly string[] }[]> = {
    unique: [...(table.primaryKey ? [table.primaryKey] : []), ...table.alternateKeys, ...table.indexes],
    foreignKey: table.foreignKeys,
    check: table.checks.map(({ name, predicate }) => ({ name, columns: columnsIn(predicate) })),
    notNull: [],
  };
  return constraints[kind].find(({ name }) => name === constraint)?.columns;
}

function membersOver({ entityTypes }: Model, table: Table, columns: readonly string[]): string[] {
  const classes: string[] = [];
  const properties: string[] = [];
  for (const type of entityTypes) {
    const fragment = type.partialOf
      ? undefined
      : type.fragments.find((candidate) => candidate.table === table);
    if (!fragment) continue;
    classes.push(type.name);
    const keys = fragment.keyColumns.map((column, part) => ({ column, property: type.key[part] }));
    for (const { column, property } of [...keys, ...fragment.mappings]) {
      if (columns.includes(column.name)) properties.push(`${property.declaringType.name}.${property.name}`);
    }
  }
  return properties.length > 0 ? properties : classes;
}
