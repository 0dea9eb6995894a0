import type { Column, Stored, Table, TableModel, ValueType } from '@keyweave/core/driver';
import {
  readChoice,
  readFlag,
  readList,
  readNames,
  readOptions,
  readRecord,
  readText,
  readValue,
} from '../definitions/arguments';
import type {
  MoveDefinition,
  PlaceDefinition,
  RowValues,
  SourceDefinition,
} from '../definitions/definitions';
import { readTableName, readType, TYPE_OPTIONS } from '../definitions/read-definitions';
import { invalidMigration } from '../errors';
import { requireColumn, requireTable } from '../schema/tables';

export interface Place {
  readonly label: string;
  readonly column: Column;
  readonly jsonKey?: string;
  readonly type: ValueType;
}

export interface MovePart {
  readonly table: Table;
  readonly key: readonly Column[];
  readonly row: 'required' | 'optional' | 'guest';
  readonly values: RowValues;
  readonly places: readonly Place[];
  readonly presence?: Column;
  readonly clear: readonly Column[];
  readonly delete: boolean;
}

export interface Move {
  readonly from: readonly MovePart[];
  readonly except: readonly MovePart[];
  readonly to: readonly MovePart[];
  /** By label. */
  readonly fills: ReadonlyMap<string, Stored>;
}

const PART_OPTIONS = ['table', 'key', 'row', 'values', 'columns'];
const SOURCE_OPTIONS = [...PART_OPTIONS, 'presence', 'clear', 'delete'];

function readPlace(table: Table, label: string, place: PlaceDefinition): Place {
  if (typeof place === 'string') {
    const column = requireColumn(table, place);
    return { label, column, type: column.type };
  }
  readOptions(place, `The place of ${label}`, ['column', 'jsonKey', ...TYPE_OPTIONS]);
  const jsonKey = readText(place.jsonKey, `The jsonKey of ${label}`);
  return { label, column: requireColumn(table, place.column), jsonKey, type: readType(place, label) };
}

function readPart(schema: TableModel, part: SourceDefinition, options: readonly string[]): MovePart {
  const {
    row = 'required',
    values = {},
    columns = {},
    presence,
  } = readOptions(part, 'A part of a move', options);
  const table = requireTable(schema, readTableName(part.table));
  const column = (name: string): Column => requireColumn(table, name);
  const of = `of a move's part in ${table.name}`;
  return {
    table,
    key: readNames(part.key, `The key ${of}`).map(column),
    row: readChoice(row, `The row ${of}`, ['required', 'optional', 'guest']),
    values,
    places: Object.entries(readRecord(columns, `The columns ${of}`)).map((entry) =>
      readPlace(table, ...entry),
    ),
    presence: presence === undefined ? undefined : column(presence),
    clear: readList(part.clear, `The option clear ${of}`).map(column),
    delete: readFlag(part.delete, `The option delete ${of}`),
  };
}

export function readMove(schema: TableModel, definition: MoveDefinition): Move {
  const { fill = {} } = readOptions(definition, 'A move', ['from', 'except', 'to', 'fill']);
  const [from, except, to] = (['from', 'except', 'to'] as const).map((side) =>
    readList(definition[side], `A move's ${side}`).map((part) =>
      readPart(schema, part, side === 'from' ? SOURCE_OPTIONS : PART_OPTIONS),
    ),
  );
  if (from.length === 0 || from[0].row === 'optional')
    throw invalidMigration("A move's from must start with its main table.");
  if ([...from, ...except, ...to].some(({ key }) => key.length !== from[0].key.length)) {
    throw invalidMigration(
      `The keys of a move from ${from[0].table.name} differ in their number of columns.`,
    );
  }
  const [sources, targets] = [from, to].map((parts) => parts.flatMap(({ places }) => places));
  const unused = sources.find(({ label }) => !targets.some((target) => target.label === label));
  if (unused) throw invalidMigration(`A move takes ${unused.label} from its place, and gives it no other.`);
  const fills = targets
    .filter(({ label }) => !sources.some((source) => source.label === label))
    .map(({ label, type }) => [label, readValue(fill[label], type, `The fill for ${label}`)] as const);
  return { from, except, to, fills: new Map(fills) };
}
