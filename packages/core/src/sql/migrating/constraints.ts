import type { ForeignKey, Table } from '../../model/table-model';
import { tableKey } from '../ddl/names';
import type { Constraint } from '../migration-dialect';

/** A table's keys, indexes and checks as one list. */
export function constraintsOf(table: Table): Constraint[] {
  return [
    ...(table.primaryKey ? [{ ...table.primaryKey, kind: 'primaryKey' as const }] : []),
    ...table.alternateKeys.map((key) => ({ ...key, kind: 'alternateKey' as const })),
    ...table.indexes.map((index) => ({ ...index, kind: 'index' as const })),
    ...table.checks.map((check) => ({ ...check, kind: 'check' as const })),
    ...table.foreignKeys.map((key) => ({ ...key, kind: 'foreignKey' as const })),
  ];
}

export function pairsOf({ columns, principalColumns }: ForeignKey): string {
  return JSON.stringify(columns.map((column, index) => [column, principalColumns[index]]).sort());
}

/** What a constraint is known by in a live database, where it may have any name. Only a check has no more. */
export function signatureOf(constraint: Constraint): string {
  switch (constraint.kind) {
    case 'check':
      return `check ${constraint.name}`;
    case 'foreignKey':
      return `foreign key ${tableKey(constraint.principal)} ${pairsOf(constraint)}`;
    case 'primaryKey':
      return `primary key ${JSON.stringify(constraint.columns)}`;
    case 'alternateKey':
      return signatureOf({ ...constraint, kind: 'index', unique: true });
    case 'index':
      return JSON.stringify([constraint.unique, constraint.where !== undefined, constraint.columns]);
  }
}
