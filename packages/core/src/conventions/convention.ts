import type { EntityBuilder } from '../annotations/entity-builder';
import type { Class, ColumnOptions, ColumnType, RelationshipOptions } from '../annotations/options';

/**
 * A rule of your own for the whole model. What it sets beats the built-in conventions and those added
 * before it, and gives way to decorators and fluent calls.
 */
export interface Convention {
  /** Shown by `keyweave explain` and in problems, and taken by `conventions.remove`. */
  readonly name: string;
  /** Called for each entity class, before its members are mapped. */
  readonly entity?: (entity: ConventionEntity) => void;
  /** Called for each scalar property that is no foreign key, once its type is known. */
  readonly property?: (property: ConventionProperty) => void;
  /** Called for each relationship, once it is known whether it is required. */
  readonly relationship?: (relationship: ConventionRelationship) => void;
}

/** What a convention sees of an entity class. */
export interface ConventionEntity {
  readonly entityClass: Class;
  /** Its members, without those that it inherits from another entity. */
  readonly members: readonly string[];
  /** The fluent calls, except `inheritance`, `partialOf`, `factory` and `notMapped` for the class. */
  readonly configure: EntityBuilder<Record<string, unknown>>;
}

/** What a convention sees of a scalar property. */
export interface ConventionProperty {
  readonly entityClass: Class;
  /** For a member of an owned value, its path: `address.town`. */
  readonly name: string;
  readonly type: ColumnType;
  /** Sets the options that no decorator or fluent call has. */
  readonly configure: (options: Omit<ColumnOptions, 'nullable' | 'order'>) => void;
}

/** What a convention sees of a relationship. */
export interface ConventionRelationship {
  /** The class that holds the foreign key. */
  readonly dependent: Class;
  readonly principal: Class;
  /** The names of the dependent's properties, hidden ones included. */
  readonly foreignKey: readonly string[];
  readonly required: boolean;
  /** Sets the options that no decorator or fluent call has. */
  readonly configure: (options: Pick<RelationshipOptions, 'onDelete' | 'index' | 'constraint'>) => void;
}

/** The built-in conventions that a model can do without. */
export const REMOVABLE_CONVENTIONS = [
  'keyByName',
  'keyGeneration',
  'foreignKeyByName',
  'inverseByType',
  'cascadeFromKey',
  'foreignKeyIndex',
] as const;

export type ConventionName = (typeof REMOVABLE_CONVENTIONS)[number];

/** Entity Framework's rule: deleting a principal deletes the dependents of every required relationship. */
export const cascadeRequired: Convention = {
  name: 'cascadeRequired',
  relationship(relationship: ConventionRelationship): void {
    if (relationship.required) relationship.configure({ onDelete: 'cascade' });
  },
};
