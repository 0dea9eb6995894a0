import type { Column, Kind, Row, Table, Tables } from './tables';

/**
 * New objects by table, linked by their navigations alone. The tables come in the order that a programmer
 * would write them in. An object that is stored in two tables is listed under both.
 */
export type Graph = Readonly<Record<string, Row[]>>;

/** One table's share of a graph. */
export interface Part {
  readonly table: Table;
  readonly objects: Row[];
  /** The foreign keys that point at this table or at a later one. */
  readonly cuts: readonly Column[];
}

export function partsOf(graph: Graph, tables: Tables): Part[] {
  const names = Object.keys(graph);
  return names.map((name, place) => ({
    table: tables[name],
    objects: graph[name],
    cuts: tables[name].columns.filter(
      ({ reference }) => reference && names.indexOf(reference.table) >= place,
    ),
  }));
}

export function withoutGenerated(table: Table): Column[] {
  return table.columns.filter((column) => column !== table.generated);
}

/** What a client needs done to the values of some kinds. */
export type Conversions = Partial<Record<Kind, (value: never) => unknown>>;

export interface Layout {
  readonly columns: readonly Column[];
  /** Written as NULL for now. */
  readonly withheld?: readonly Column[];
  readonly convert: Conversions;
}

function valueSource(column: Column, { withheld, convert }: Layout): string {
  const { property, reference, kind, nullable } = column;
  if (withheld?.includes(column)) return 'null';
  if (property === 'discriminator') return 'o.constructor.name';
  if (reference) return `(o.${property} = o.${reference.navigation}?.${reference.key} ?? null)`;
  const value = kind in convert ? `convert.${kind}(o.${property})` : `o.${property}`;
  return nullable ? `(o.${property} == null ? null : ${value})` : value;
}

const compiled = new WeakMap<Conversions, Map<string, unknown>>();

/**
 * Makes the function that one would write by hand for a table, so that no contender pays for the harness
 * being generic. `body` is given the source of each column's value, read from the object `o`.
 */
export function compileRow<F>(layout: Layout, body: (values: string[]) => string): F {
  const source = `return ${body(layout.columns.map((column) => valueSource(column, layout)))}`;
  let functions = compiled.get(layout.convert);
  if (!functions) compiled.set(layout.convert, (functions = new Map()));
  if (!functions.has(source)) functions.set(source, new Function('convert', source)(layout.convert));
  return functions.get(source) as F;
}
