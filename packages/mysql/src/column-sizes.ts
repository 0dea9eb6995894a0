import {
  keysAndIndexes,
  tableKey,
  type Column,
  type Table,
  type TableModel,
  type TableName,
  type ValueType,
} from '@keyweave/core/driver';

export const MAX_INDEX_BYTES = 3072;
/** The server's 65,535, less room for lengths, null flags and the pointers to long values. */
const MAX_ROW_BYTES = 60_000;
const KEY_LENGTH = 255;
const UUID_BYTES = 144;
/** No number or date takes more, bar a decimal. */
const FIXED_BYTES = 8;

function unitBytes(type: ValueType): number {
  return type.kind === 'string' ? 4 : 1;
}

function takesLength(type: ValueType): boolean {
  return (type.kind === 'string' || type.kind === 'bytes') && !type.array && type.dbType === undefined;
}

function lacksLength(type: ValueType): boolean {
  return takesLength(type) && type.length === undefined;
}

/** What a value takes in an index or a row. Nothing is assumed of a `dbType`. */
export function storedBytes(type: ValueType): number {
  if (takesLength(type)) return (type.length ?? 0) * unitBytes(type);
  if (type.dbType !== undefined) return 0;
  if (type.kind === 'uuid') return UUID_BYTES;
  if (type.kind === 'int') return 4;
  return type.kind === 'decimal' ? Math.ceil((type.precision ?? 0) / 2) + 2 : FIXED_BYTES;
}

export function columnsNamed(table: Table, names: readonly string[]): Column[] {
  return table.columns.filter((column) => names.includes(column.name));
}

/** The columns of each index, those that the server makes for foreign keys included. */
export function indexedColumns(table: Table): Column[][] {
  return [...keysAndIndexes(table), ...table.foreignKeys].map(({ columns }) => columnsNamed(table, columns));
}

/** Columns that foreign keys tie together, and that so need one length. */
interface Group {
  readonly members: Column[];
}

function groupColumns(model: TableModel): Map<Column, Group> {
  const tables = new Map(model.tables.map((table) => [tableKey(table), table]));
  const groups = new Map<Column, Group>();
  for (const table of model.tables) {
    for (const column of table.columns)
      if (takesLength(column.type)) groups.set(column, { members: [column] });
  }
  const groupOf = (table: TableName, name: string): Group | undefined => {
    const column = tables.get(tableKey(table))?.columns.find((candidate) => candidate.name === name);
    return column && groups.get(column);
  };
  for (const table of model.tables) {
    for (const { columns, principal, principalColumns } of table.foreignKeys) {
      columns.forEach((name, index) => {
        const [from, into] = [groupOf(table, name), groupOf(principal, principalColumns[index])];
        if (!from || !into || from === into) return;
        into.members.push(...from.members);
        for (const column of from.members) groups.set(column, into);
      });
    }
  }
  return groups;
}

/** A length for each indexed string that has none: its group's, else 255 or its share of the tightest index. */
function keyLengths(model: TableModel): Map<Column, number> {
  const groups = groupColumns(model);
  const lengths = new Map<Column, number>();
  for (const { members } of new Set(groups.values())) {
    const declared = Math.max(...members.map(({ type }) => type.length ?? 0));
    if (declared > 0) for (const column of members) lengths.set(column, column.type.length ?? declared);
  }
  const shares = new Map<Group, number>();
  for (const columns of model.tables.flatMap(indexedColumns)) {
    const open = columns.filter((column) => lacksLength(column.type) && !lengths.has(column));
    // A filtered index has one more byte.
    let room = MAX_INDEX_BYTES - 1;
    for (const column of columns) room -= storedBytes({ ...column.type, length: lengths.get(column) });
    const units = open.reduce((sum, { type }) => sum + unitBytes(type), 0);
    for (const group of open.map((column) => groups.get(column)!)) {
      shares.set(group, Math.max(1, Math.min(shares.get(group) ?? KEY_LENGTH, Math.floor(room / units))));
    }
  }
  for (const [{ members }, share] of shares) for (const column of members) lengths.set(column, share);
  return lengths;
}

/** Moves the longest columns that no index needs out of a row that would be too wide. */
function fitRow(table: Table, lengths: Map<Column, number>): Column[] {
  const sized = (column: Column): ValueType => ({ ...column.type, length: lengths.get(column) });
  const indexed = new Set(indexedColumns(table).flat());
  const movable = table.columns.filter((column) => lengths.has(column) && !indexed.has(column));
  movable.sort((a, b) => storedBytes(sized(b)) - storedBytes(sized(a)));
  let bytes = table.columns.reduce((sum, column) => sum + storedBytes(sized(column)), 0);
  for (const column of movable) {
    if (bytes <= MAX_ROW_BYTES) break;
    bytes -= storedBytes(sized(column));
    lengths.delete(column);
  }
  return table.columns.map((column) =>
    takesLength(column.type) ? { ...column, type: sized(column) } : column,
  );
}

/** The model with the lengths that its strings and bytes have in MySQL. */
export function withStoredLengths(model: TableModel): TableModel {
  const lengths = keyLengths(model);
  return { ...model, tables: model.tables.map((table) => ({ ...table, columns: fitRow(table, lengths) })) };
}
