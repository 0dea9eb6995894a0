import type { Stored } from '../values/value-type';
import type { Property } from './entity-model';
import type { Column, Table } from './table-model';

/**
 * The part of an entity that one table holds. Every storage strategy is only a different list of these.
 *
 * A row belongs to the most derived concrete type whose fragments, other than the optional ones, all have
 * a row with that key and match their discriminator and presence conditions.
 */
export interface Fragment {
  readonly table: Table;
  /**
   * - `required`: the row is inserted and deleted with the entity.
   * - `optional`: the row exists while any of its properties is not null.
   * - `guest`: another entity owns the row; this one comes and goes by updating its own columns.
   */
  readonly row: 'required' | 'optional' | 'guest';
  /** In the order of the entity's key. */
  readonly keyColumns: readonly Column[];
  /** The properties stored here, without the key. Each belongs to exactly one fragment of a type. */
  readonly mappings: readonly PropertyMapping[];
  readonly discriminator?: Discriminator;
  /** Of a guest that may be absent: a column of its own that is null exactly when it is. */
  readonly presence?: Column;
}

export interface PropertyMapping {
  readonly property: Property;
  readonly column: Column;
  /** Set when the column is a JSON object that holds several properties, this one under this key. */
  readonly jsonKey?: string;
}

export interface Discriminator {
  readonly column: Column;
  /** The value that marks the fragment's own concrete type. */
  readonly value: Stored;
  /** Set when the column is also mapped, in which case the class still decides what is written. */
  readonly property?: Property;
}
