import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SAKILA_DIR } from './location';
import { CLASSES } from './model';

type Members = Record<string, unknown>;

/** Foreign keys that are not named after their principal's table. */
const PRINCIPALS: Record<string, string> = { manager_staff_id: 'staff', original_language_id: 'language' };
const INSTANTS = new Set(['last_update', 'rental_date', 'return_date', 'payment_date']);

export interface SakilaTable {
  readonly name: string;
  readonly entityClass: new () => object;
  readonly columns: string[];
  readonly rows: unknown[][];
  /** One for each row. They are linked by navigations alone: no key or foreign key is set. */
  readonly objects: Members[];
}

export interface Sakila {
  readonly tables: SakilaTable[];
  /** A table's rows as the files have them, but with the keys that the objects have been given since. */
  expectedRows(table: SakilaTable): Members[];
}

export function propertyOf(column: string): string {
  return column.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** The table whose key this column holds, if any. */
function keyedTableOf(column: string): string | undefined {
  return PRINCIPALS[column] ?? /^(.*)_id$/.exec(column)?.[1];
}

function valueOf(column: string, value: unknown): unknown {
  return INSTANTS.has(column) && value !== null ? new Date(value as string) : value;
}

function readTable(name: string, entityClass: new () => object): SakilaTable {
  const lines = readFileSync(join(SAKILA_DIR, `${name}.jsonl`), 'utf8')
    .trimEnd()
    .split('\n');
  const [columns, ...rows] = lines.map((line) => JSON.parse(line) as unknown[]);
  return {
    name,
    entityClass,
    columns: columns as string[],
    rows,
    objects: rows.map(() => new entityClass() as Members),
  };
}

export function readSakila(): Sakila {
  const tables = Object.entries(CLASSES).map(([name, entityClass]) => readTable(name, entityClass));
  const byFileKey = new Map(
    tables.map(({ name, rows, objects }) => [
      name,
      new Map(rows.map((row, place) => [row[0], objects[place]])),
    ]),
  );

  for (const { name, columns, rows, objects } of tables) {
    for (const [position, column] of columns.entries()) {
      const principal = keyedTableOf(column);
      if (principal === name) continue;
      const member = propertyOf(principal ? column.replace(/_id$/, '') : column);
      for (const [place, { [position]: value }] of rows.entries()) {
        objects[place][member] = principal
          ? (byFileKey.get(principal)!.get(value) ?? null)
          : valueOf(column, value);
      }
    }
  }

  function expectedValue(column: string, value: unknown): unknown {
    const keyed = keyedTableOf(column);
    return keyed && value !== null
      ? byFileKey.get(keyed)!.get(value)![propertyOf(`${keyed}_id`)]
      : valueOf(column, value);
  }

  return {
    tables,
    expectedRows: ({ columns, rows }) =>
      rows.map((row) =>
        Object.fromEntries(columns.map((column, position) => [column, expectedValue(column, row[position])])),
      ),
  };
}
