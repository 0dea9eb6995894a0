import {
  constraintsOf,
  creationOrder,
  storedToJson,
  type Constraint,
  type Table,
  type TableChange,
  type TableModel,
} from '@keyweave/core/driver';
import type { TableReference } from '../definitions/definitions';
import {
  writeCheck,
  writeColumn,
  writeForeignKey,
  writeIndex,
  writeKey,
  writeTable,
  writeTableName,
} from '../definitions/write-definitions';
import type { Call } from '../operations/migration';
import { compareSchemas } from '../schema/compare';
import { sameData } from '../schema/plain-data';
import { findTable } from '../schema/tables';
import { fillFor } from './fills';

const DROPS = {
  primaryKey: 'dropPrimaryKey',
  alternateKey: 'dropAlternateKey',
  foreignKey: 'dropForeignKey',
  check: 'dropCheck',
  index: 'dropIndex',
} as const;

function addCall(table: TableReference, constraint: Constraint): Call {
  switch (constraint.kind) {
    case 'primaryKey':
      return ['addPrimaryKey', table, writeKey(constraint)];
    case 'alternateKey':
      return ['addAlternateKey', table, writeKey(constraint)];
    case 'foreignKey':
      return ['addForeignKey', table, writeForeignKey(constraint)];
    case 'check':
      return ['addCheck', table, writeCheck(constraint)];
    case 'index':
      return ['createIndex', table, writeIndex(constraint)];
  }
}

function tableCalls(change: TableChange, schema: TableModel): Call[] {
  const table = writeTableName(change.after);
  // `renameConstraint` goes by the name alone, which constraints of two kinds may share.
  const names = [change.before, change.after].flatMap(constraintsOf).map(({ name }) => name);
  const renamed = change.renamed.filter(
    ({ before }) => names.indexOf(before.name) === names.lastIndexOf(before.name),
  );
  const replaced = change.renamed.filter((each) => !renamed.includes(each));
  return [
    ...[...change.dropped, ...replaced.map(({ before }) => before)]
      .reverse()
      .map(({ kind, name }): Call => [DROPS[kind], table, name]),
    ...change.droppedColumns.map(({ name }): Call => ['dropColumn', table, name]),
    ...change.alteredColumns.map(({ before, after }): Call => {
      const takesDefault =
        before.nullable &&
        !after.nullable &&
        after.default !== undefined &&
        sameData(before.type, after.type);
      if (!takesDefault) return ['alterColumn', table, writeColumn(after)];
      return ['alterColumn', table, writeColumn(after), { fill: storedToJson(after.type, after.default) }];
    }),
    ...change.addedColumns.map((column): Call => {
      const fill =
        column.nullable || column.default !== undefined
          ? undefined
          : fillFor(change.after, column, undefined, schema);
      return fill === undefined
        ? ['addColumn', table, writeColumn(column)]
        : ['addColumn', table, writeColumn(column), { fill }];
    }),
    ...renamed.map(({ before, after }): Call => ['renameConstraint', table, before.name, after.name]),
    ...[...change.added, ...replaced.map(({ after }) => after)].map((constraint) =>
      addCall(table, constraint),
    ),
  ];
}

function principalsFirst(tables: readonly Table[]): Table[] {
  return creationOrder(tables, ({ foreignKeys }) =>
    foreignKeys.flatMap(({ principal }) => findTable(tables, principal) ?? []),
  );
}

/** From one schema to another, in which a name means the same table or column. */
export function schemaCalls(before: TableModel, after: TableModel): Call[] {
  const { created, dropped, altered } = compareSchemas(before, after);
  const only = (schema: TableModel, other: TableModel): TableReference[] =>
    schema.sequences.filter((each) => !findTable(other.sequences, each)).map(writeTableName);
  return [
    ...only(after, before).map((sequence): Call => ['createSequence', sequence]),
    ...principalsFirst(created).map((table): Call => [
      'createTable',
      writeTableName(table),
      writeTable(table),
    ]),
    ...altered.flatMap((change) => tableCalls(change, before)),
    ...principalsFirst(dropped)
      .reverse()
      .map((table): Call => ['dropTable', writeTableName(table)]),
    ...only(before, after).map((sequence): Call => ['dropSequence', sequence]),
  ];
}
