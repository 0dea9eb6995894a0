import type { Class, InheritanceStrategy } from '../annotations/options';
import type { DocumentShape, Navigation, Relationship } from '../model/entity-model';
import type { Codec } from '../values/codec';
import type { Stored } from '../values/value-type';
import type { Catalog } from './classes/catalog';
import type { Declaration, TypeHints } from './classes/declaration';
import type { Configuration } from './model-builder';
import type { Names } from './naming';
import type { Problems } from './problems';
import type { ClassSettings, MemberSettings, RelationshipSettings, Rules, SplitRule } from './setting-types';
import type { Settings } from './settings';
import type { DraftFragment, DraftTable, GivenName, Segment, Store } from './tables/draft-table';

/** The model while the passes work on it. Each list of a type holds only what that type declares. */
export interface DraftModel {
  readonly configuration: Configuration;
  readonly catalog: Catalog;
  readonly names: Names;
  readonly problems: Problems;
  /** Bases come before their subtypes. */
  readonly types: DraftType[];
  /** Without named sets and owned lists. */
  readonly typeByClass: Map<Class, DraftType>;
  readonly typeNames: Set<string>;
  readonly relationships: DraftRelationship[];
  readonly stores: Store[];
  readonly tables: DraftTable[];
  readonly sequences: { name: string; schema?: string }[];
}

export interface DraftType {
  readonly name: string;
  readonly kind: 'entity' | 'partial' | 'join' | 'ownedList';
  readonly entityClass?: Class;
  readonly setName?: string;
  readonly base?: DraftType;
  readonly root: DraftType;
  /** How it is stored beside its base. */
  readonly strategy?: InheritanceStrategy;
  readonly subtypes: DraftType[];
  /** Itself and all below it that have rows, bases first. */
  readonly concreteTypes: DraftType[];
  readonly declaration?: Declaration;
  readonly settings: Settings<ClassSettings>;
  readonly rules: Rules;
  readonly properties: Map<string, DraftProperty>;
  readonly navigations: Map<string, DraftNavigation>;
  /** The dependent's ends of its foreign keys that have no navigation. */
  readonly unnamedEnds: DraftNavigation[];
  readonly ownedValues: Map<string, DraftOwned>;
  readonly ignored: Set<string>;
  readonly foreignKeys: DraftRelationship[];
  readonly referencedBy: DraftRelationship[];
  /** On the root. Undefined until it is found, and for good when a problem was reported about it. */
  key?: DraftProperty[];
  /** From `@Key({ constraint })`. */
  keyConstraint?: GivenName;
  partialOf?: DraftType;
  layout: Segment[];
  readonly fragments: DraftFragment[];
  /** Sets of properties that must be unique over several tables. */
  readonly spreadUniques: DraftProperty[][];
}

export interface DraftProperty {
  readonly name: string;
  readonly path: readonly string[];
  readonly declaringType: DraftType;
  readonly settings: Settings<MemberSettings>;
  readonly hidden: boolean;
  readonly hints: TypeHints;
  /** Goes before its column's name. */
  readonly prefix: string;
  readonly owner?: DraftOwned;
  /** The principal-key properties whose values it holds. */
  readonly follows: DraftProperty[];
  /** The further table that holds it. */
  split?: SplitRule;
  document?: DocumentShape;
  /** Undefined until the types are settled, and for good when a problem was reported about it. */
  codec?: Codec;
  default?: Stored;
  /** In a partial class: the property of the whole entity. */
  copyOf?: DraftProperty;
}

export interface DraftOwned {
  readonly name: string;
  readonly path: readonly string[];
  readonly declaringType: DraftType;
  readonly owner?: DraftOwned;
  readonly nullable: boolean;
  /** Its own table. */
  readonly split?: SplitRule;
  /** Those of nested values too. */
  readonly properties: DraftProperty[];
  readonly ignored: ReadonlySet<string>;
  readonly create: () => object;
}

/** One end of a relationship. */
export interface DraftNavigation {
  readonly name: string;
  readonly declaringType: DraftType;
  readonly target: DraftType;
  readonly many: boolean;
  readonly settings: Settings<MemberSettings>;
  /** Stands for a foreign key with no navigation. */
  readonly unnamed?: boolean;
  /** The inherited navigation whose type it narrows. */
  readonly narrows?: DraftNavigation;
  /** Set early for a reference that is part of the key. */
  keyForeignKey?: readonly DraftProperty[];
  kind?: Navigation['kind'];
  relationship?: DraftRelationship;
  onward?: DraftRelationship;
  inverse?: DraftNavigation;
  /** Of a reference: the collections that have it as their inverse. */
  pairedWith?: DraftNavigation[];
  /** A problem was reported about its pairing, so it gets no relationship. */
  refused?: boolean;
  orderBy?: { property: DraftProperty; descending: boolean }[];
  position?: DraftProperty;
}

export interface DraftRelationship {
  readonly dependent: DraftType;
  readonly principal: DraftType;
  readonly foreignKey: readonly DraftProperty[];
  readonly principalKey: readonly DraftProperty[];
  readonly settings: Settings<RelationshipSettings>;
  readonly unique: boolean;
  /** What problems are reported against. */
  readonly subject: { readonly name: string; readonly declaringType?: DraftType };
  readonly toPrincipal?: DraftNavigation;
  readonly toDependent?: DraftNavigation;
  /** The relationship that owns the same foreign key, of which this is only another view. */
  readonly echoes?: DraftRelationship;
  clearable: DraftProperty[];
  dependentRequired: boolean;
  enforcedBy: Relationship['enforcedBy'];
}
