import type { Source } from '../../model/entity-model';
import type { RowExpression } from '../../model/row-expression';
import type { Column, DeleteAction, TableName } from '../../model/table-model';
import type { Stored } from '../../values/value-type';
import type { DraftProperty, DraftRelationship, DraftType } from '../draft';
import type { Subject } from '../problems';
import type { SplitRule } from '../setting-types';
import type { Setting } from '../settings';

/** One hierarchy's use of one table. A table that is split between entities has several. */
export interface Store {
  readonly owner: DraftType;
  /** Set for a further table of entity splitting, or of an owned value. */
  readonly split?: SplitRule;
  readonly schema?: string;
  /** The concrete types that have a row here. With none, there is no table. */
  readonly concreteTypes: DraftType[];
  name: string;
  discriminator?: DraftDiscriminator;
  table?: DraftTable;
  /** In the order of its own key. */
  keyColumns: DraftColumn[];
  /** Of a guest: the relationship to the entity whose row it shares. */
  sharing?: DraftRelationship;
  /** Of a guest that some rows lack. */
  mayBeAbsent?: boolean;
  presence?: DraftColumn;
}

/** A store, with the types of a lineage whose own properties go there. */
export interface Segment {
  readonly store: Store;
  readonly types: readonly DraftType[];
}

export interface DraftDiscriminator {
  readonly declaringType: DraftType;
  readonly property?: DraftProperty;
  readonly type: Column['type'];
  readonly values: ReadonlyMap<DraftType, Stored>;
}

export type Writable<T> = { -readonly [K in keyof T]: T[K] };

export interface DraftColumn {
  readonly column: Writable<Column>;
  /** What the column is for, when it is not simply for properties. */
  readonly role?: 'key' | 'discriminator' | 'JSON column';
  readonly uses: { readonly fragment: DraftFragment; readonly property: DraftProperty }[];
}

export interface DraftFragment {
  readonly type: DraftType;
  readonly store: Store;
  readonly table: DraftTable;
  readonly row: 'required' | 'optional' | 'guest';
  readonly keyColumns: readonly DraftColumn[];
  readonly mappings: Map<DraftProperty, { readonly column: DraftColumn; readonly jsonKey?: string }>;
  discriminator?: { readonly column: DraftColumn; readonly value: Stored; readonly property?: DraftProperty };
}

/** A name from the user. Its source is one object wherever the annotation applies. */
export interface GivenName {
  readonly name: string;
  readonly source: Source;
}

export function givenName(setting: Setting | undefined): GivenName | undefined {
  return typeof setting?.value === 'string' ? { name: setting.value, source: setting.source } : undefined;
}

export interface DraftConstraint {
  /** Generated, until the names are settled. */
  name: string;
  given?: GivenName;
  readonly subject: Subject;
}

export interface DraftKey extends DraftConstraint {
  readonly columns: readonly DraftColumn[];
}

export interface DraftIndex extends DraftKey {
  readonly unique: boolean;
  readonly where?: RowExpression;
}

export interface DraftForeignKey extends DraftKey {
  readonly principal: DraftTable;
  readonly principalColumns: readonly DraftColumn[];
  onDelete: DeleteAction;
}

export interface DraftCheck extends DraftConstraint {
  readonly predicate: RowExpression;
}

export interface DraftTable extends TableName {
  readonly kind: 'table' | 'view';
  /** The host first. */
  readonly stores: Store[];
  /** By lower-case name, since some databases ignore case. */
  readonly columns: Map<string, DraftColumn>;
  primaryKey?: DraftKey;
  readonly alternateKeys: DraftKey[];
  readonly foreignKeys: DraftForeignKey[];
  readonly indexes: DraftIndex[];
  readonly checks: DraftCheck[];
}

export function namesOf(columns: readonly DraftColumn[]): string[] {
  return columns.map(({ column }) => column.name);
}

export function constraintName(prefix: string, table: TableName, columns: readonly DraftColumn[]): string {
  return [prefix, table.name, ...namesOf(columns)].join('_');
}
