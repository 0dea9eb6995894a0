import {
  constraintsOf,
  describeTable,
  sameTable,
  type Constraint,
  type Table,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { readNames, readText } from '../definitions/arguments';
import type { TableReference } from '../definitions/definitions';
import {
  readCheck,
  readColumn,
  readForeignKey,
  readIndex,
  readKey,
  readTable,
  readTableName,
} from '../definitions/read-definitions';
import { invalidMigration } from '../errors';
import { withColumnRenamed, withTableRenamed } from '../schema/renaming';
import {
  CONSTRAINT_NOUNS,
  describeColumn,
  findColumn,
  findTable,
  replaceTable,
  requireColumn,
  requireTable,
  withConstraints,
} from '../schema/tables';
import { describeType, isConvertible } from '../schema/type-changes';
import type { Call } from './migration';

const DROPPED_KINDS = {
  dropPrimaryKey: 'primaryKey',
  dropAlternateKey: 'alternateKey',
  dropForeignKey: 'foreignKey',
  dropCheck: 'check',
  dropIndex: 'index',
} as const;

function requireFree({ tables, sequences }: TableModel, name: TableName): void {
  if (!findTable(tables, name) && !findTable(sequences, name)) return;
  throw invalidMigration(`The migrations up to here already make ${describeTable(name)}.`);
}

function requireFreeColumn(table: Table, name: string): void {
  if (!findColumn(table, name)) return;
  throw invalidMigration(`The migrations up to here already make the column ${describeColumn(table, name)}.`);
}

/** Replaces the first constraint with this name, of this kind if one is given. */
function replaceConstraint(
  table: Table,
  name: string,
  kind: Constraint['kind'] | undefined,
  replace: (constraint: Constraint) => Constraint[],
): Table {
  const all = constraintsOf(table);
  const found = all.find((each) => each.name === name && each.kind === (kind ?? each.kind));
  if (found)
    return withConstraints(
      table,
      all.flatMap((each) => (each === found ? replace(each) : each)),
    );
  const noun = kind ? CONSTRAINT_NOUNS[kind] : 'constraint';
  throw invalidMigration(`The migrations up to here give ${describeTable(table)} no ${noun} ${name}.`);
}

/** The schema after one call. Names that lead nowhere are allowed until `validateSchema`. */
export function applyCall(schema: TableModel, call: Call): TableModel {
  const tableOf = (reference: TableReference): Table => requireTable(schema, readTableName(reference));
  const edit = (reference: TableReference, change: (table: Table) => Table): TableModel =>
    replaceTable(schema, change(tableOf(reference)));
  const add = (reference: TableReference, constraint: Constraint): TableModel =>
    edit(reference, (table) => {
      if (constraint.kind === 'primaryKey' && table.primaryKey) {
        throw invalidMigration(
          `The table ${describeTable(table)} already has a primary key. Drop that first.`,
        );
      }
      return withConstraints(table, [...constraintsOf(table), constraint]);
    });

  switch (call[0]) {
    case 'createTable': {
      const table = readTable(call[1], call[2]);
      requireFree(schema, table);
      return { ...schema, tables: [...schema.tables, table] };
    }
    case 'renameTable':
      requireFree(schema, readTableName(call[2]));
      return withTableRenamed(schema, tableOf(call[1]), readTableName(call[2]));
    case 'dropTable': {
      const gone = tableOf(call[1]);
      return { ...schema, tables: schema.tables.filter((table) => table !== gone) };
    }
    case 'addColumn':
      return edit(call[1], (table) => {
        const column = readColumn(call[2]);
        requireFreeColumn(table, column.name);
        return { ...table, columns: [...table.columns, column] };
      });
    case 'alterColumn':
      return edit(call[1], (table) => {
        const column = readColumn(call[2]);
        const old = requireColumn(table, column.name);
        if (column.computedSql === undefined && !isConvertible(old.type, column.type)) {
          throw invalidMigration(
            `${describeColumn(table, old.name)} cannot be converted from ${describeType(old.type)} to ` +
              `${describeType(column.type)}. Add a new column, fill it with an SQL step, and drop the old one.`,
          );
        }
        return { ...table, columns: table.columns.map((each) => (each === old ? column : each)) };
      });
    case 'renameColumn': {
      const table = tableOf(call[1]);
      requireFreeColumn(table, readText(call[3], "A column's name"));
      return withColumnRenamed(schema, table, requireColumn(table, call[2]).name, call[3]);
    }
    case 'dropColumn':
      return edit(call[1], (table) => {
        const gone = requireColumn(table, call[2]);
        return { ...table, columns: table.columns.filter((column) => column !== gone) };
      });
    case 'addPrimaryKey':
      return add(call[1], { ...readKey(call[2]), kind: 'primaryKey' });
    case 'addAlternateKey':
      return add(call[1], { ...readKey(call[2]), kind: 'alternateKey' });
    case 'addForeignKey':
      return add(call[1], { ...readForeignKey(call[2]), kind: 'foreignKey' });
    case 'addCheck':
      return add(call[1], { ...readCheck(call[2]), kind: 'check' });
    case 'createIndex':
      return add(call[1], { ...readIndex(call[2]), kind: 'index' });
    case 'dropPrimaryKey':
    case 'dropAlternateKey':
    case 'dropForeignKey':
    case 'dropCheck':
    case 'dropIndex':
      return edit(call[1], (table) => replaceConstraint(table, call[2], DROPPED_KINDS[call[0]], () => []));
    case 'renameConstraint': {
      const name = readText(call[3], "A constraint's name");
      return edit(call[1], (table) =>
        replaceConstraint(table, call[2], undefined, (old) => [{ ...old, name }]),
      );
    }
    case 'createSequence':
      requireFree(schema, readTableName(call[1]));
      return { ...schema, sequences: [...schema.sequences, readTableName(call[1])] };
    case 'dropSequence': {
      const gone = requireSequence(schema, readTableName(call[1]));
      return { ...schema, sequences: schema.sequences.filter((sequence) => !sameTable(sequence, gone)) };
    }
    case 'noteJson':
      requireColumn(tableOf(call[1]), call[2]);
      readNames(call[3], 'The keys of noteJson');
      return schema;
    case 'assume':
      return call[1].reduce(applyCall, schema);
    default:
      return schema;
  }
}

export function requireSequence(schema: TableModel, name: TableName): TableName {
  if (findTable(schema.sequences, name)) return name;
  throw invalidMigration(`The migrations up to here make no sequence ${describeTable(name)}.`);
}
