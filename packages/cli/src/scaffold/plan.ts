import type { ForeignKey, LiveColumn, LiveTable, Unmapped } from '@keyweave/core/driver';
import type { NamePool } from './names';

/** A table on its way to becoming a class. */
export interface Entity {
  readonly table: LiveTable;
  readonly name: string;
  /** Empty for a view, and for a table that can only be read like one. */
  readonly key: readonly string[];
  /** The property of each column. */
  readonly properties: Map<string, string>;
  readonly members: NamePool;
  /** The foreign keys that it holds. */
  readonly links: Link[];
  readonly navigations: Field[];
}

/** A foreign key that the model can describe. */
export interface Link {
  readonly dependent: LiveTable;
  readonly principal: Entity;
  readonly key: ForeignKey;
}

/** A table that links two classes. With no `entity`, it has nothing else in it and needs no class. */
export interface Join {
  readonly table: LiveTable;
  readonly sides: readonly [Link, Link];
  readonly entity?: Entity;
}

export interface Decorator {
  readonly name: string;
  /** The code of each argument, or the entries of an object. */
  readonly args: readonly (string | readonly string[])[];
}

export interface Field {
  readonly decorators: readonly Decorator[];
  /** As in `title = ''`. */
  readonly declaration: string;
  /** The class that it leads to, and the join class on the way. */
  readonly uses?: readonly Entity[];
  /** A statement that must come before the class. */
  readonly constant?: string;
}

/** Notes something that the classes leave out. */
export type LeaveOut = (omitted: Unmapped) => void;

export function decorator(name: string, ...args: (string | string[] | undefined)[]): Decorator {
  return { name, args: args.filter((each) => each !== undefined) };
}

export function columnOf(table: LiveTable, name: string): LiveColumn {
  return table.columns.find((column) => column.name === name) as LiveColumn;
}

export function propertiesOf({ properties }: Entity, columns: readonly string[]): string[] {
  return columns.map((column) => properties.get(column) as string);
}
