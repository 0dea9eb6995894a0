import type { Codec } from '../values/codec';
import type { Stored } from '../values/value-type';
import type { Fragment } from './fragment';
import type { ModelJson } from './model-json';
import type { DeleteAction, TableModel } from './table-model';

export type AnyClass = abstract new (...parameters: never[]) => object;

/** The frozen result of the conventions. Users see the part of it that `ModelInfo` declares. */
export interface Model extends TableModel {
  /** Bases come before their subtypes. Includes the join types that have no class. */
  readonly entityTypes: readonly EntityType[];
  readonly relationships: readonly Relationship[];
  /** The type of exactly this class, under this set name if it is mapped several times. */
  findType(entityClass: AnyClass, setName?: string): EntityType | undefined;
  /** The nearest base class that is not `@NotMapped()`, or the class itself. */
  mappedClassOf(entityClass: AnyClass): AnyClass;
  toJSON(): ModelJson;
}

/** Who decided a setting: a decorator such as `@Column`, a fluent method, or a convention by its name. */
export interface Source {
  readonly origin: 'convention' | 'decorator' | 'fluent';
  readonly name: string;
}

/** By the name of the setting. */
export type Sources = Readonly<Record<string, Source>>;

/** An entity of the model, with its members and where they are stored. */
export interface EntityType {
  /** For messages. Two types may share a name, so it never identifies one. */
  readonly name: string;
  /** Absent on the join type of a many-to-many relationship that has no join entity. */
  readonly entityClass?: AnyClass;
  readonly setName?: string;
  readonly base?: EntityType;
  /** The top of the hierarchy, within which keys are unique. */
  readonly root: EntityType;
  /** This type and all below it that have rows of their own, bases first. */
  readonly concreteTypes: readonly EntityType[];
  /** Inherited properties first, as the same objects, so `properties[p.index] === p` in every subtype. */
  readonly properties: readonly Property[];
  /** Empty only for a view with no key. */
  readonly key: readonly Property[];
  /** Inherited navigations first, so `navigations[n.index]` is `n` or its narrowed form in every subtype. */
  readonly navigations: readonly Navigation[];
  /** The owned values whose members are spread over columns, outer ones first. */
  readonly ownedValues: readonly OwnedValue[];
  /** The relationships in which this type, or a base of it, is the dependent. */
  readonly foreignKeys: readonly Relationship[];
  /** The relationships in which this type, or a base of it, is the principal. */
  readonly referencedBy: readonly Relationship[];
  /** Where one instance of exactly this type lives, the main table first. Empty for an abstract type. */
  readonly fragments: readonly Fragment[];
  /**
   * Sets of properties, the key among them, that must be unique among all the rows of this type although
   * those lie in several tables, so that no constraint covers them. Declared on this type only.
   */
  readonly spreadUniques: readonly (readonly Property[])[];
  /** Inherited ones included. */
  readonly filters: readonly Filter[];
  /** Set on a narrower class over another's rows, whose filters it obeys. Its fragments are all guests. */
  readonly partialOf?: EntityType;
  /** True for the elements of an owned list that has a table: they are part of their owner, not entities. */
  readonly owned: boolean;
  /** Fields that are known and left out of the model on purpose. */
  readonly ignoredMembers: ReadonlySet<string>;
  readonly sources: Sources;
  /** A blank instance, by constructor, prototype or the user's factory. */
  readonly create: () => object;
}

/** One scalar value of an entity: a field, a member of an owned value, or a hidden column. */
export interface Property {
  /** The path joined by dots. */
  readonly name: string;
  /** The members that lead to it from the entity: `['address', 'town']`. */
  readonly path: readonly string[];
  readonly index: number;
  readonly declaringType: EntityType;
  /** Includes the user's converter, and the rules of `@Required()` and `minLength`. */
  readonly codec: Codec;
  /** What those two rules come to. */
  readonly minLength?: number;
  /** As declared. A required one is still null while its owned value or optional fragment is absent. */
  readonly nullable: boolean;
  /** Not on the object: only the context knows its value. */
  readonly hidden: boolean;
  /**
   * - `identity`: numbered by its column or sequence when unset.
   * - `uuid`: given a version 7 UUID when unset.
   * - `computed`: never written, and read back after every write.
   */
  readonly generated?: 'identity' | 'uuid' | 'computed';
  /** Written in place of `undefined`. A `defaultSql` is on the column. */
  readonly default?: Stored;
  readonly concurrency?: 'check' | 'version';
  /** The innermost owned value that holds it. */
  readonly owner?: OwnedValue;
  /** Set for an owned value, or a list of them, kept as JSON: the codec makes the instances. */
  readonly document?: DocumentShape;
  readonly sources: Sources;
}

/** A value with no key, stored with its owner. */
export interface OwnedValue {
  readonly name: string;
  readonly path: readonly string[];
  readonly owner?: OwnedValue;
  /** A nullable one is absent exactly when all its properties are null, so one of them is required. */
  readonly nullable: boolean;
  /** Its own properties and those of the values nested in it. */
  readonly properties: readonly Property[];
  readonly ignoredMembers: ReadonlySet<string>;
  readonly create: () => object;
}

/** The layout of an owned value inside JSON. */
export interface DocumentShape {
  readonly list: boolean;
  readonly members: readonly DocumentMember[];
}

/** A member of a value that is stored as JSON. */
export interface DocumentMember {
  readonly name: string;
  readonly jsonKey: string;
  readonly nullable: boolean;
  readonly codec: Codec;
  readonly minLength?: number;
  readonly document?: DocumentShape;
}

/** A foreign key between two entity types. A many-to-many is two of them, from its join type. */
export interface Relationship {
  readonly dependent: EntityType;
  readonly principal: EntityType;
  /** Paired by position with `principalKey`. */
  readonly foreignKey: readonly Property[];
  /** The very array `principal.key`, or an alternate key. */
  readonly principalKey: readonly Property[];
  /** The parts that are set to null to clear it. Empty when it is required. */
  readonly clearable: readonly Property[];
  /** One-to-one. */
  readonly unique: boolean;
  /** The principal cannot be without its dependent, as when they share a row. */
  readonly dependentRequired: boolean;
  readonly onDelete: DeleteAction;
  /**
   * What keeps it from dangling: a constraint or a shared row (`database`), the save where no constraint
   * could (a principal spread over several tables), or nothing (`constraint: false`, a view).
   */
  readonly enforcedBy: 'database' | 'save' | 'none';
  readonly toPrincipal?: Navigation;
  /** Never a many-to-many navigation: those reach the relationship through `Navigation.relationship`. */
  readonly toDependent?: Navigation;
  readonly sources: Sources;
}

export interface Navigation {
  readonly name: string;
  readonly index: number;
  readonly declaringType: EntityType;
  /** May be narrower than that end of the relationship. */
  readonly target: EntityType;
  /** `principal` and `dependent` hold one entity, `dependents` and `manyToMany` an array. */
  readonly kind: 'principal' | 'dependent' | 'dependents' | 'manyToMany';
  /** For a many-to-many, the one from the join type to the declaring type. */
  readonly relationship: Relationship;
  /** Of a many-to-many: the relationship from the join type to the target. */
  readonly onward?: Relationship;
  readonly inverse?: Navigation;
  /** Properties of the target or, for a many-to-many, of the join type. */
  readonly orderBy: readonly { readonly property: Property; readonly descending: boolean }[];
  /** Of an owned list in its own table, which loads with its owner: the hidden place of each element. */
  readonly position?: Property;
  readonly sources: Sources;
}

export interface Filter {
  readonly name: string;
  readonly declaringType: EntityType;
  /** A query lambda over the declaring type and the context's values. */
  readonly predicate: (entity: never, values: never) => unknown;
}

/** Whether a filter may hide an entity of this type. */
export function isFiltered(type: EntityType): boolean {
  return [type.partialOf ?? type, ...type.concreteTypes].some(({ filters }) => filters.length > 0);
}

/** Whether `type` is `base` or lies below it. */
export function isSubtype(type: EntityType, base: EntityType): boolean {
  for (let current: EntityType | undefined = type; current; current = current.base) {
    if (current === base) return true;
  }
  return false;
}

/** Whether a navigation leads to many entities. */
export function isCollection(navigation: Navigation): boolean {
  return navigation.kind === 'dependents' || navigation.kind === 'manyToMany';
}
