import {
  constraintsOf,
  describeTable,
  type ForeignKey,
  type Table,
  type TableModel,
} from '@keyweave/core/driver';
import { invalidMigration } from '../errors';
import {
  columnsOf,
  CONSTRAINT_NOUNS,
  counterOf,
  describeColumn,
  findColumn,
  findTable,
  isReferenceable,
} from './tables';

function validateTable(table: Table): void {
  const name = describeTable(table);
  if (table.columns.length === 0) throw invalidMigration(`The table ${name} would have no columns.`);
  const twice = table.columns.find((column) => findColumn(table, column.name) !== column);
  if (twice) throw invalidMigration(`The table ${name} already has a column ${twice.name}.`);

  const seen = new Set<string>();
  for (const constraint of constraintsOf(table)) {
    const subject = `${CONSTRAINT_NOUNS[constraint.kind]} ${constraint.name}`;
    if (seen.has(subject)) throw invalidMigration(`The table ${name} already has the ${subject}.`);
    seen.add(subject);
    const missing = columnsOf(constraint).find((column) => !findColumn(table, column));
    if (missing !== undefined) {
      throw invalidMigration(
        `The ${subject} needs the column ${describeColumn(table, missing)}. Add the one or drop the other.`,
      );
    }
  }
}

export function hasPrincipalKey(schema: TableModel, key: ForeignKey): boolean {
  const principal = findTable(schema.tables, key.principal);
  return (
    principal !== undefined &&
    key.columns.length === key.principalColumns.length &&
    constraintsOf(principal).some((constraint) => isReferenceable(constraint, key))
  );
}

/** Throws unless every name in the schema leads somewhere. */
export function validateSchema(schema: TableModel): void {
  for (const table of schema.tables) {
    validateTable(table);
    for (const key of table.foreignKeys) {
      if (hasPrincipalKey(schema, key)) continue;
      throw invalidMigration(
        `The foreign key ${key.name} of ${describeTable(table)} needs a matching key ` +
          `${describeTable(key.principal)}(${key.principalColumns.join(', ')}). Add the one or drop the other.`,
      );
    }
    const adrift = table.columns.find((column) => column.sequence && !counterOf(schema, table, column));
    if (adrift) {
      throw invalidMigration(`${describeColumn(table, adrift.name)} needs the sequence ${adrift.sequence}.`);
    }
  }
}
