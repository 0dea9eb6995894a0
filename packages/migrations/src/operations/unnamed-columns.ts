import { sameTable, type Column, type Table } from '@keyweave/core/driver';
import type { MoveDefinition, SourceDefinition } from '../definitions/definitions';
import { readTableName } from '../definitions/read-definitions';

function namesIn({ key, values = {}, columns = {}, presence }: SourceDefinition): string[] {
  const places = Object.values(columns).map((place) => (typeof place === 'string' ? place : place.column));
  return [...key, ...Object.keys(values), ...places, ...(presence === undefined ? [] : [presence])];
}

/** The stored columns of the table that none of the moves names. */
export function unnamedColumns(moves: readonly MoveDefinition[], table: Table): Column[] {
  const named = moves
    .flatMap(({ from, to = [] }) => [...from, ...to])
    .filter((part) => sameTable(readTableName(part.table), table))
    .flatMap(namesIn);
  return table.columns.filter(({ name, computedSql }) => computedSql === undefined && !named.includes(name));
}
