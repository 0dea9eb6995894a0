import { ConstraintError, type ConstraintKind } from '../../errors/errors';
import type { Model } from '../../model/entity-model';
import { columnsIn } from '../../model/row-expression';
import type { Table } from '../../model/table-model';
import type { RowWrite } from '../plan/row-write';
import type { ReferenceLayout, TableLayout } from '../plan/table-layout';

/** Puts classes and properties in front of what a database says about tables and columns. */
export function explainConstraint(model: Model, error: unknown, rows: readonly RowWrite[]): unknown {
  if (!(error instanceof ConstraintError)) return error;
  const named = model.tables.filter(
    (table) => table.name === error.table || constrainedColumns(table, error),
  );
  // SQLite does not say which foreign key failed.
  const suspects = named.length === 0 && error.kind === 'foreignKey' ? foreignKeysAtStake(rows) : [];
  const tables = named.length > 0 ? named : [...new Set(rows.map(({ layout }) => layout.table))];
  const members =
    suspects.length > 0
      ? suspects.flatMap(({ dependent, foreignKey }) =>
          membersOver(model, dependent.table, foreignKey.columns),
        )
      : tables.flatMap((table) =>
          membersOver(model, table, error.columns ?? constrainedColumns(table, error) ?? []),
        );
  if (members.length === 0) return error;
  const { kind, table, constraint, columns, cause } = error;
  const subject = `${suspects.length > 1 ? 'one of ' : ''}${[...new Set(members)].join(', ')}`;
  return new ConstraintError(kind, `Could not save ${subject}. ${error.message}`, {
    table,
    constraint,
    columns,
    cause,
  });
}

/** The foreign keys that these writes could break. */
function foreignKeysAtStake(rows: readonly RowWrite[]): ReferenceLayout[] {
  const atStake = new Set<ReferenceLayout>();
  const deletedFrom = new Set<TableLayout>();
  for (const row of rows) {
    const { references, referencedBy } = row.layout;
    if (row.action === 'delete') deletedFrom.add(row.layout);
    else for (const each of references) if (row.touches(each.places)) atStake.add(each);
    if (row.action === 'update')
      for (const each of referencedBy) if (row.touches(each.principalPlaces)) atStake.add(each);
  }
  // The loop also visits the tables that it adds.
  for (const { referencedBy } of deletedFrom) {
    for (const each of referencedBy) {
      if (each.foreignKey.onDelete === 'cascade') deletedFrom.add(each.dependent);
      else if (each.foreignKey.onDelete === 'restrict') atStake.add(each);
    }
  }
  return [...atStake];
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
