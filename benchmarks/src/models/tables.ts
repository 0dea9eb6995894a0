import type { Model } from '@keyweave/core/internal';

/** An entity, or a row by property name. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- one harness serves every table
export type Row = Record<string, any>;

export type Kind = 'smallint' | 'int' | 'string' | 'decimal' | 'boolean' | 'datetime' | 'date' | 'list';

export interface Column {
  readonly name: string;
  readonly property: string;
  readonly kind: Kind;
  readonly nullable: boolean;
  /** On a foreign key that a navigation sets. */
  readonly reference?: { readonly navigation: string; readonly table: string; readonly key: string };
}

/** What every contender is told of a table, so that all of them map the one schema. */
export interface Table {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly keys: readonly Column[];
  /** The key column, if the database numbers it. */
  readonly generated?: Column;
  /** Numbers this table together with its siblings. */
  readonly sequence?: string;
}

export type Tables = Readonly<Record<string, Table>>;

function camelCase(name: string): string {
  return name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

function describeTable(table: Model['tables'][number]): Table {
  const columns = table.columns.map(({ name, type, nullable }): Column => {
    const foreignKey = table.foreignKeys.find((each) => each.columns[0] === name && name.endsWith('_id'));
    return {
      name,
      property: camelCase(name),
      kind: type.array ? 'list' : (type.kind as Kind),
      nullable,
      reference: foreignKey && {
        navigation: camelCase(name.replace(/_id$/, '')),
        table: foreignKey.principal.name,
        key: camelCase(foreignKey.principalColumns[0]),
      },
    };
  });
  const numbered = table.columns.findIndex((column) => column.identity || column.sequence);
  return {
    name: table.name,
    columns,
    keys: columns.filter((column) => table.primaryKey!.columns.includes(column.name)),
    generated: columns[numbered],
    sequence: table.columns[numbered]?.sequence,
  };
}

export function describeTables(model: Model): Tables {
  return Object.fromEntries(model.tables.map((table) => [table.name, describeTable(table)]));
}
