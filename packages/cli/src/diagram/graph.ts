import { describeTable, type ForeignKey, sameTable, type Table } from '@keyweave/core/driver';
import { typeName } from '../explain/type-names';

/** What a diagram shows, in either format. */
export interface Graph {
  readonly boxes: readonly Box[];
  readonly links: readonly Link[];
}

export interface Box {
  readonly name: string;
  readonly view: boolean;
  readonly rows: readonly Row[];
}

export interface Row {
  readonly name: string;
  readonly type: string;
  readonly nullable: boolean;
  readonly keys: readonly ('PK' | 'FK' | 'UK')[];
}

/** A foreign key. */
export interface Link {
  readonly dependent: Box;
  readonly columns: readonly string[];
  readonly principal: Box;
  readonly principalColumns: readonly string[];
  readonly optional: boolean;
  readonly unique: boolean;
  /** The foreign key lies within the dependent's primary key. */
  readonly identifying: boolean;
}

/** The chosen tables, those that they reference, and those that reference them. */
export function withNeighbours(tables: readonly Table[], chosen: readonly Table[]): Table[] {
  const references = (from: Table, to: Table): boolean =>
    from.foreignKeys.some(({ principal }) => sameTable(principal, to));
  return tables.filter((table) =>
    chosen.some((each) => each === table || references(each, table) || references(table, each)),
  );
}

export function graphOf(tables: readonly Table[], keysOnly = false): Graph {
  const boxes = tables.map((table) => boxOf(table, keysOnly));
  const links = tables.flatMap((table, at) =>
    table.foreignKeys.flatMap((key) => {
      const principal = boxes[tables.findIndex((each) => sameTable(each, key.principal))] as Box | undefined;
      return principal ? [linkOf(table, key, boxes[at], principal)] : [];
    }),
  );
  return { boxes, links };
}

function uniqueSets({ alternateKeys, indexes }: Table): (readonly string[])[] {
  return [...alternateKeys, ...indexes.filter(({ unique, where }) => unique && !where)].map(
    ({ columns }) => columns,
  );
}

function boxOf(table: Table, keysOnly: boolean): Box {
  const primary = table.primaryKey?.columns ?? [];
  const members = {
    PK: primary,
    FK: table.foreignKeys.flatMap(({ columns }) => columns),
    UK: [
      ...table.alternateKeys.flatMap(({ columns }) => columns),
      ...uniqueSets(table).flatMap((columns) => (columns.length === 1 ? columns : [])),
    ],
  };
  const rank = ({ name }: Row): number => (primary.includes(name) ? primary.indexOf(name) : primary.length);
  const rows = table.columns
    .map(({ name, type, nullable }): Row => {
      const keys = (['PK', 'FK', 'UK'] as const).filter((key) => members[key].includes(name));
      return { name, type: typeName(type), nullable, keys };
    })
    .filter(({ keys }) => !keysOnly || keys.length > 0)
    .sort((left, right) => rank(left) - rank(right));
  return { name: describeTable(table), view: table.kind === 'view', rows };
}

function linkOf(
  table: Table,
  { columns, principalColumns }: ForeignKey,
  dependent: Box,
  principal: Box,
): Link {
  const primary = table.primaryKey?.columns ?? [];
  return {
    dependent,
    columns,
    principal,
    principalColumns,
    optional: table.columns.some(({ name, nullable }) => nullable && columns.includes(name)),
    unique: [primary, ...uniqueSets(table)].some(
      (set) => set.length > 0 && set.every((name) => columns.includes(name)),
    ),
    identifying: columns.every((name) => primary.includes(name)),
  };
}
