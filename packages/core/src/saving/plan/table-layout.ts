import { columnsIn, type RowExpression } from '../../model/row-expression';
import type { Column, ForeignKey, Table, TableModel, TableName } from '../../model/table-model';
import { ensure } from '../../values/collections';

/** A table with its columns named by place, which is how a row's cells are held. */
export interface TableLayout {
  readonly table: Table;
  /** Its place in the model, which gives every save the same order of tables. */
  readonly rank: number;
  readonly placeOf: (column: string) => number;
  readonly key: readonly number[];
  readonly identity: number | undefined;
  readonly identityColumn: Column | undefined;
  readonly references: ReferenceLayout[];
  readonly referencedBy: ReferenceLayout[];
  /** The primary key included. */
  readonly uniques: readonly UniqueLayout[];
  /** The columns that an insert may leave to their defaults. */
  readonly defaulted: readonly number[];
  /** The columns that a check or a filtered index reads, where even a null may matter. */
  readonly conditioned: ReadonlySet<number>;
}

export interface ReferenceLayout {
  readonly foreignKey: ForeignKey;
  readonly dependent: TableLayout;
  readonly places: readonly number[];
  readonly principal: TableLayout;
  readonly principalPlaces: readonly number[];
}

export interface UniqueLayout {
  readonly places: readonly number[];
  readonly where?: RowExpression;
  /** Its own columns and those that `where` reads. */
  readonly inputs: readonly number[];
}

const layouts = new WeakMap<TableModel, Map<Table, TableLayout>>();

export function layoutOf(model: TableModel, table: Table): TableLayout {
  return ensure(layouts, model, layOutModel).get(table) as TableLayout;
}

export function columnsAt({ table }: TableLayout, places: readonly number[]): Column[] {
  return places.map((place) => table.columns[place]);
}

/** Whether a column may hold a temporary value: nothing finds the row by it, and nothing computes it. */
export function isMovable(layout: TableLayout, place: number): boolean {
  return (
    place !== layout.identity &&
    layout.table.columns[place].computedSql === undefined &&
    !layout.key.includes(place) &&
    !layout.referencedBy.some(({ principalPlaces }) => principalPlaces.includes(place))
  );
}

function layOutModel(model: TableModel): Map<Table, TableLayout> {
  const fullName = ({ schema, name }: TableName): string => JSON.stringify([schema, name]);
  const all = model.tables.map(layOutTable);
  const byName = new Map(all.map((layout) => [fullName(layout.table), layout]));
  for (const dependent of all) {
    for (const foreignKey of dependent.table.foreignKeys) {
      const principal = byName.get(fullName(foreignKey.principal)) as TableLayout;
      const places = foreignKey.columns.map(dependent.placeOf);
      const principalPlaces = foreignKey.principalColumns.map(principal.placeOf);
      const reference = { foreignKey, dependent, places, principal, principalPlaces };
      dependent.references.push(reference);
      principal.referencedBy.push(reference);
    }
  }
  return new Map(all.map((layout) => [layout.table, layout]));
}

function layOutTable(table: Table, rank: number): TableLayout {
  const places = new Map(table.columns.map(({ name }, place) => [name, place]));
  const placeOf = (name: string): number => places.get(name) as number;
  const readBy = (expression?: RowExpression): number[] =>
    expression ? columnsIn(expression).map(placeOf) : [];
  const where = (test: (column: Column) => boolean): number[] =>
    table.columns.flatMap((column, place) => (test(column) ? [place] : []));
  const uniques: { columns: readonly string[]; where?: RowExpression }[] = [
    ...(table.primaryKey ? [table.primaryKey] : []),
    ...table.alternateKeys,
    ...table.indexes.filter(({ unique }) => unique),
  ];
  return {
    table,
    rank,
    placeOf,
    key: table.primaryKey?.columns.map(placeOf) ?? [],
    identity: where((column) => column.identity === true).at(0),
    identityColumn: table.columns.find((column) => column.identity),
    references: [],
    referencedBy: [],
    uniques: uniques.map(({ columns, where: condition }) => ({
      places: columns.map(placeOf),
      where: condition,
      inputs: [...columns.map(placeOf), ...readBy(condition)],
    })),
    defaulted: where((column) => column.defaultSql !== undefined || column.default !== undefined),
    conditioned: new Set([
      ...table.checks.flatMap(({ predicate }) => readBy(predicate)),
      ...table.indexes.flatMap((index) => readBy(index.where)),
    ]),
  };
}
