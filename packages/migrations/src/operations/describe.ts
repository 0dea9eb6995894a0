import { describeTable } from '@keyweave/core/driver';
import type { TableReference } from '../definitions/definitions';
import { readColumn, readTableName } from '../definitions/read-definitions';
import { describeType } from '../schema/type-changes';
import type { Call } from './migration';

function nameOf(table: TableReference): string {
  return describeTable(readTableName(table));
}

/** A generated call as a line for people: "add column posts.title: string(80)". */
export function describeCall(call: Call): string {
  const verb = call[0].replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  switch (call[0]) {
    case 'addColumn':
    case 'alterColumn': {
      const { name, type, nullable } = readColumn(call[2]);
      return `${verb} ${nameOf(call[1])}.${name}: ${describeType(type)}${nullable ? ', nullable' : ''}`;
    }
    case 'dropColumn':
      return `${verb} ${nameOf(call[1])}.${call[2]}`;
    case 'renameColumn':
    case 'renameConstraint':
      return `${verb} ${nameOf(call[1])}.${call[2]} to ${call[3]}`;
    case 'renameTable':
      return `${verb} ${nameOf(call[1])} to ${nameOf(call[2])}`;
    case 'addPrimaryKey':
    case 'addAlternateKey':
    case 'addForeignKey':
    case 'addCheck':
    case 'createIndex':
      return `${verb} ${call[2].name} on ${nameOf(call[1])}`;
    case 'dropPrimaryKey':
    case 'dropAlternateKey':
    case 'dropForeignKey':
    case 'dropCheck':
    case 'dropIndex':
      return `${verb} ${call[2]} on ${nameOf(call[1])}`;
    case 'moveRows': {
      const [from, to] = (['from', 'to'] as const).map((side) =>
        [...new Set(call[1].flatMap((move) => move[side].map(({ table }) => nameOf(table))))].join(', '),
      );
      return to === '' ? `delete rows from ${from}` : `${verb} from ${from} to ${to}`;
    }
    case 'noteJson':
      return `note a change of ${call[3].join(', ')} in the JSON of ${nameOf(call[1])}.${call[2]}`;
    case 'continueNumbering':
      return `${verb} in ${nameOf('sequence' in call[2] ? call[2].sequence : call[2].table)}`;
    case 'sql':
    case 'assume':
      return verb;
    default:
      return `${verb} ${nameOf(call[1])}`;
  }
}
