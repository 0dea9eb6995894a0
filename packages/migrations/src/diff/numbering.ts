import type { Counter, TableModel, TableName } from '@keyweave/core/driver';
import type { CounterDefinition } from '../definitions/definitions';
import { writeTableName } from '../definitions/write-definitions';
import type { Call } from '../operations/migration';
import { counterId, counterOf, findColumn, findTable } from '../schema/tables';
import type { ClassChange } from './links';

type Place = readonly [table: TableName, column: string];

function counterAt(schema: TableModel, [name, columnName]: Place): Counter | undefined {
  const table = findTable(schema.tables, name);
  const column = findColumn(table, columnName);
  return table && column && counterOf(schema, table, column);
}

function writeCounter(counter: Counter): CounterDefinition {
  if ('sequence' in counter) return { sequence: writeTableName(counter.sequence) };
  return { table: writeTableName(counter.table), column: counter.column.name };
}

/** Where another counter now numbers a property, it goes on from the old one. Both exist in `halfway`. */
export function numberingCalls(
  classes: readonly ClassChange[],
  before: TableModel,
  halfway: TableModel,
  after: TableModel,
): Call[] {
  const routes = classes.flatMap(
    ({ before: old, after: current, links, keyOrder = [] }): [Place, Place][] => [
      ...keyOrder.map((place, index): [Place, Place] => [
        [old.parts[0].table, old.parts[0].key[place]],
        [current!.parts[0].table, current!.parts[0].key[index]],
      ]),
      ...links.map((link): [Place, Place] => [
        [link.before.part.table, link.before.cell.column],
        [link.after.part.table, link.after.cell.column],
      ]),
    ],
  );
  const calls = new Map<string, Call>();
  for (const [source, target] of routes) {
    const [from, to] = [counterAt(before, source), counterAt(after, target)];
    if (!from || !to || counterId(from) === counterId(to)) continue;
    if (!('sequence' in to) && !findColumn(findTable(halfway.tables, to.table), to.column.name)?.identity)
      continue;
    calls.set(`${counterId(from)} ${counterId(to)}`, [
      'continueNumbering',
      writeCounter(from),
      writeCounter(to),
    ]);
  }
  return [...calls.values()];
}
