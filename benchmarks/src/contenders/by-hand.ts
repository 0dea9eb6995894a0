// The steps that a programmer orders by hand where a library cannot, or where that is its fastest way.
import { chunks, setKeys } from '../clients/client';
import { compileRow, type Conversions, type Graph, partsOf, withoutGenerated } from '../models/graph';
import type { Column, Row, Table } from '../models/tables';
import type { Notes, Setup } from './contender';

const ROWS_A_STATEMENT = 1000;
const SUBTYPES = { cars: 'Car', trucks: 'Truck', bikes: 'Bike' };

/** A library's own batched writes, inside one of its transactions. */
export interface Writer {
  /** Resolves to the generated keys, in order, when `key` is given. */
  insert(table: Table, rows: Row[], key: Column | undefined): Promise<number[]>;
  /** Each row holds its key and the new value of one integer column. */
  update(table: Table, column: Column, rows: Row[]): Promise<unknown>;
}

export interface Steps {
  readonly setup: Setup;
  readonly notes: Notes;
  readonly convert: Conversions;
  /** What the library calls a column, if not by its property. */
  readonly nameOf?: (column: Column) => string;
}

/** Lists are arrays on PostgreSQL and JSON text elsewhere. */
export function listConversion({ database }: Setup): Conversions {
  return database === 'postgres' ? {} : { list: JSON.stringify };
}

export function columnNamed(table: Table, property: string): Column {
  return table.columns.find((column) => column.property === property)!;
}

export function consecutive(first: number, rows: readonly Row[]): number[] {
  return rows.map((_, place) => first + place);
}

export function hasRequiredCycle(graph: Graph, { tables }: Setup): boolean {
  return partsOf(graph, tables).some(({ cuts }) => cuts.some((cut) => !cut.nullable));
}

function rowsOf(
  steps: Steps,
  objects: Row[],
  columns: readonly Column[],
  withheld?: readonly Column[],
): Row[] {
  const { convert, nameOf = (column) => column.property } = steps;
  const literal = (values: string[]): string =>
    `(o) => ({ ${values.map((value, at) => `${nameOf(columns[at])}: ${value}`).join(', ')} })`;
  return objects.map(compileRow<(object: Row) => Row>({ columns, withheld, convert }, literal));
}

/** Table by table with the cut foreign keys NULL, and then an update of those. */
export async function insertInSteps(steps: Steps, writer: Writer, graph: Graph): Promise<void> {
  const parts = partsOf(graph, steps.setup.tables);
  steps.notes.byHand = parts.length > 1 || parts[0].cuts.length > 0;
  let sharedKey = 0;
  for (const { table, objects: all, cuts } of parts) {
    // None of them draws keys for several tables from one counter, so they are given theirs for nothing.
    if (table.sequence) setKeys({ table, objects: all }, () => ++sharedKey);
    const key = table.sequence ? undefined : table.generated;
    for (const objects of chunks(all, ROWS_A_STATEMENT)) {
      const keys = await writer.insert(
        table,
        rowsOf(steps, objects, key ? withoutGenerated(table) : table.columns, cuts),
        key,
      );
      if (key) setKeys({ table, objects }, (place) => keys[place]);
    }
  }
  for (const { table, objects, cuts } of parts) {
    for (const cut of cuts) await writer.update(table, cut, rowsOf(steps, objects, [...table.keys, cut]));
  }
}

export function updateQuantities({ setup, notes }: Steps, writer: Writer, items: Row[]): Promise<unknown> {
  notes.byHand = true;
  return writer.update(setup.tables.items, columnNamed(setup.tables.items, 'quantity'), items);
}

/** Reads each table of the hierarchy once, and puts the rows together. */
export async function readVehiclesInSteps(
  steps: Steps,
  read: (table: string) => Promise<Row[]>,
): Promise<Row[]> {
  const { model } = steps.setup;
  if (model === 'tph') return read('tph_vehicles');
  steps.notes.byHand = true;
  const bases =
    model === 'tpt' ? new Map((await read('tpt_vehicles')).map((row) => [row.id, row])) : undefined;
  const vehicles: Row[] = [];
  for (const [table, discriminator] of Object.entries(SUBTYPES)) {
    for (const row of await read(`${model}_${table}`)) {
      const vehicle = bases ? Object.assign(row, bases.get(row.id)) : row;
      vehicle.discriminator = discriminator;
      vehicles.push(vehicle);
    }
  }
  return vehicles;
}

export async function findInTurn(
  keys: readonly number[],
  find: (key: number) => Promise<unknown>,
): Promise<Row[]> {
  const items: Row[] = [];
  for (const key of keys) items.push((await find(key)) as Row);
  return items;
}

/** Gives each author its books, for a library that reads them as two lists. */
export function attachBooks(authors: Row[], books: Row[]): Row[] {
  const byKey = new Map(authors.map((author) => [author.id, (author.books = [] as Row[])]));
  for (const book of books) byKey.get(book.authorId)!.push(book);
  return authors;
}
