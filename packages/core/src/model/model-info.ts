import type { Class } from '../annotations/options';
import type { ScalarKind } from '../values/value-type';
import type { ModelJson } from './model-json';

/** What the conventions made of your classes. All of it is frozen. */
export interface ModelInfo {
  /** Bases come before their subtypes. Includes the types of join tables, and of owned lists with a table. */
  readonly entityTypes: readonly EntityInfo[];
  /** Views included. */
  readonly tables: readonly TableInfo[];
  /** The type of exactly this class, under this set name if it is mapped several times. */
  findType(entityClass: Class, setName?: string): EntityInfo | undefined;
  /** Describes the classes for clients, and says nothing of how they are stored. `JSON.stringify` calls it. */
  toJSON(): ModelJson;
}

/** A mapped class. Its lists include what it inherits. */
export interface EntityInfo {
  /** Two types may share a name, so it never identifies one. */
  readonly name: string;
  /** Absent on the type of a join table that has no join entity. */
  readonly entityClass?: Class;
  /** Set when the class was mapped under a name. */
  readonly setName?: string;
  readonly base?: EntityInfo;
  /** Empty only for a view with no key. */
  readonly key: readonly PropertyInfo[];
  readonly properties: readonly PropertyInfo[];
  readonly navigations: readonly NavigationInfo[];
  /** Where an instance of exactly this type is stored, the main table first. Empty for an abstract type. */
  readonly fragments: readonly FragmentInfo[];
}

/** One stored value of an entity: a field, a member of an owned value, or a hidden column. */
export interface PropertyInfo {
  /** For a member of an owned value, its path: `address.town`. */
  readonly name: string;
  readonly nullable: boolean;
  /** It has a column but no member, as a foreign key may. */
  readonly hidden: boolean;
}

/** A reference or a collection. */
export interface NavigationInfo {
  readonly name: string;
  readonly target: EntityInfo;
  /** `principal` and `dependent` hold one entity, `dependents` and `manyToMany` an array. */
  readonly kind: 'principal' | 'dependent' | 'dependents' | 'manyToMany';
  readonly inverse?: NavigationInfo;
}

/** The part of an entity that one table holds. */
export interface FragmentInfo {
  readonly table: TableInfo;
  /** In the order of the entity's key. */
  readonly keyColumns: readonly ColumnInfo[];
  /** The other properties stored here. One with a `jsonKey` shares a JSON column, under that key. */
  readonly mappings: readonly {
    readonly property: PropertyInfo;
    readonly column: ColumnInfo;
    readonly jsonKey?: string;
  }[];
}

/** A table or a view. */
export interface TableInfo {
  readonly name: string;
  readonly schema?: string;
  readonly kind: 'table' | 'view';
  readonly columns: readonly ColumnInfo[];
}

/** A column, with the type that is the same on every database. */
export interface ColumnInfo {
  readonly name: string;
  readonly type: { readonly kind: ScalarKind; readonly array?: boolean };
  readonly nullable: boolean;
}
