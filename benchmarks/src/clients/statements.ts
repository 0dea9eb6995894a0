import { compileRow, type Layout, type Part } from '../models/graph';
import type { Column, Row, Table } from '../models/tables';
import { type Client, names } from './client';

export function insertSql(table: Table, columns: readonly Column[], rows: number): string {
  const tuple = `(${columns.map(() => '?').join(', ')})`;
  return `INSERT INTO ${table.name} (${names(columns)}) VALUES ${Array(rows).fill(tuple).join(', ')}`;
}

/** Inserts by prepared statements of `size` rows, and one for the rest. */
export function* valuesStatements(
  table: Table,
  layout: Layout,
  objects: readonly Row[],
  size: number,
): Generator<{ sql: string; values: unknown[]; start: number; end: number }> {
  const push = compileRow<(object: Row, values: unknown[]) => void>(
    layout,
    (values) => `(o, values) => values.push(${values.join(', ')})`,
  );
  const full = insertSql(table, layout.columns, Math.min(size, objects.length));
  for (let start = 0; start < objects.length; start += size) {
    const end = Math.min(start + size, objects.length);
    const values: unknown[] = [];
    for (let place = start; place < end; place++) push(objects[place], values);
    const isRest = start > 0 && end - start < size;
    yield { sql: isRest ? insertSql(table, layout.columns, end - start) : full, values, start, end };
  }
}

export function compileTuple(layout: Layout): (object: Row) => unknown[] {
  return compileRow(layout, (values) => `(o) => [${values.join(', ')}]`);
}

/** Fills in the foreign keys that `insertWithheld` left out. */
export async function updateCuts(client: Client, { table, objects, cuts }: Part): Promise<void> {
  if (cuts.length === 0) return;
  const tuple = compileTuple({ columns: [...table.keys, ...cuts], convert: client.convert });
  await client.updateRows(table, cuts, objects.map(tuple));
}

/** The keys as JSON, each a list of its parts. */
export function keyList(table: Table, objects: readonly Row[]): string {
  return JSON.stringify(objects.map((object) => table.keys.map((key) => object[key.property])));
}
