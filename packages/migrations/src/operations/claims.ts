import type { TableName } from '@keyweave/core/driver';
import type {
  ForeignKeyDefinition,
  MoveDefinition,
  PartDefinition,
  RowValues,
  TableReference,
} from '../definitions/definitions';
import { readCheck, readIndex, readTableName } from '../definitions/read-definitions';
import { canonical, sameData } from '../schema/plain-data';
import { columnsOf } from '../schema/tables';
import type { Call } from './migration';

/** What a step does with one thing of the schema. */
export interface Claim {
  readonly table: TableName;
  /** Empty for the table. Else a column, and perhaps a key of its JSON or one of its values. */
  readonly path: readonly string[];
  /** What `removes` a thing also removes all that is in it, or takes it elsewhere. */
  readonly action: 'uses' | 'changes' | 'removes';
}

function claim(action: Claim['action'], table: TableReference, ...path: string[]): Claim {
  return { table: readTableName(table), path, action };
}

function uses(table: TableReference, columns: readonly string[]): Claim[] {
  return [claim('uses', table), ...columns.map((column) => claim('uses', table, column))];
}

function valueClaims(action: Claim['action'], table: TableReference, values: RowValues = {}): Claim[] {
  return Object.entries(values).map(([column, value]) =>
    claim(action, table, column, `=${canonical(value)}`),
  );
}

function principalClaims({ references, referencedColumns }: ForeignKeyDefinition): Claim[] {
  return uses(references, referencedColumns);
}

/** Whether every row keeps its tables, and its way of being in them. */
export function staysInTables({ from, to }: MoveDefinition): boolean {
  return (
    !from.some((part) => part.delete) &&
    to.every((part) => from.some(({ table, row }) => sameData(table, part.table) && row === part.row))
  );
}

function moveClaims(move: MoveDefinition): Claim[] {
  const { from, to } = move;
  if (!staysInTables(move)) return [...from, ...to].map(({ table }) => claim('removes', table));
  const places = (action: Claim['action'], { table, columns = {} }: PartDefinition): Claim[] =>
    Object.values(columns).map((place) =>
      typeof place === 'string'
        ? claim(action, table, place)
        : claim(action, table, place.column, place.jsonKey),
    );
  const remarked = to.some(({ values }) => values);
  return [
    ...from.flatMap((part) => [
      ...places('removes', part),
      ...valueClaims(remarked ? 'removes' : 'uses', part.table, part.values),
    ]),
    ...to.flatMap((part) => [...places('changes', part), ...valueClaims('changes', part.table, part.values)]),
  ];
}

/** Nothing is known of an SQL step, but for what it is assumed to do. */
export function claimsOf(call: Call): Claim[] {
  switch (call[0]) {
    case 'createTable':
      return [claim('changes', call[1]), ...(call[2].foreignKeys ?? []).flatMap(principalClaims)];
    case 'createSequence':
      return [claim('changes', call[1])];
    case 'renameTable':
      return [claim('removes', call[1]), claim('changes', call[2])];
    case 'dropTable':
    case 'dropSequence':
      return [claim('removes', call[1])];
    case 'addColumn':
    case 'alterColumn':
      return [claim('changes', call[1], call[2].name)];
    case 'renameColumn':
      return [claim('removes', call[1], call[2]), claim('changes', call[1], call[3])];
    case 'dropColumn':
      return [claim('removes', call[1], call[2])];
    case 'noteJson':
      return call[3].map((key) => claim('changes', call[1], call[2], key));
    case 'addPrimaryKey':
    case 'addAlternateKey':
      return uses(call[1], call[2].columns);
    case 'addForeignKey':
      return [...uses(call[1], call[2].columns), ...principalClaims(call[2])];
    case 'addCheck':
      return uses(call[1], columnsOf({ ...readCheck(call[2]), kind: 'check' }));
    case 'createIndex':
      return uses(call[1], columnsOf({ ...readIndex(call[2]), kind: 'index' }));
    case 'insert':
      return call[2].flatMap((row) => valueClaims('uses', call[1], row));
    case 'update': {
      const [, table, values, where = {}] = call;
      // Such as a discriminator that gets another value.
      const replaced = Object.entries(where).filter(([column, value]) => column in values && value !== null);
      return [
        ...valueClaims('uses', table, values),
        ...valueClaims('uses', table, where),
        ...valueClaims('removes', table, Object.fromEntries(replaced)),
      ];
    }
    case 'delete':
      return valueClaims('uses', call[1], call[2]);
    case 'moveRows':
      return call[1].flatMap(moveClaims);
    case 'assume':
      return call[1].flatMap(claimsOf);
    case 'continueNumbering':
    case 'sql':
      return [];
    default:
      return uses(call[1], []);
  }
}
