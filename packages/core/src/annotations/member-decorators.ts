import type {
  Class,
  CollectionOptions,
  ColumnOptions,
  Generation,
  IndexOptions,
  KeyOptions,
  OwnedOptions,
  PropertyIndexOptions,
  RelationshipOptions,
} from './options';
import { type EntityDecorator, type MemberDecorator, recorder } from './recorder';

/** Part of the primary key. On a reference, its foreign key is that part. */
export function Key(options?: KeyOptions): MemberDecorator {
  return recorder('key', { key: true }, options);
}

/** Describes a property's column. On a navigation, it describes the hidden foreign-key column. */
export function Column(options?: ColumnOptions): MemberDecorator {
  return recorder('column', {}, options);
}

/**
 * On a navigation: its foreign-key properties, in the order of the principal's key. With no names, it says
 * that this end of a one-to-one holds the foreign key. On a scalar: the navigations that it serves.
 */
export function ForeignKey(...names: string[]): MemberDecorator;
/** On a scalar: a foreign key that has no navigation. */
export function ForeignKey(principal: () => Class, options?: RelationshipOptions): MemberDecorator;
/** On a class: a composite foreign key that has no navigation. */
export function ForeignKey(
  properties: readonly string[],
  principal: () => Class,
  options?: RelationshipOptions,
): EntityDecorator;
export function ForeignKey(...given: unknown[]): MemberDecorator & EntityDecorator {
  const [first, second, third] = given;
  if (typeof first === 'function') return recorder('foreignKey', { target: first }, second);
  if (Array.isArray(first)) return recorder('foreignKey', { properties: first, target: second }, third);
  return recorder('foreignKey', { foreignKey: given });
}

/** The navigation at the other end of the relationship. `null` says that there is none. */
export function InverseProperty(name: string | null): MemberDecorator {
  return recorder('inverseProperty', { inverse: name });
}

/** Leaves a property, or a class, out of the model. */
export function NotMapped(): MemberDecorator & EntityDecorator {
  return recorder('notMapped', { notMapped: true });
}

/** A navigation to one entity. */
export function Reference(target: () => Class, options?: RelationshipOptions): MemberDecorator {
  return recorder('reference', { role: 'reference', target }, options);
}

/** A navigation to many entities. */
export function Collection(target: () => Class, options?: CollectionOptions): MemberDecorator {
  return recorder('collection', { role: 'collection', target }, options);
}

/** A value with no key of its own, or a list of them, loaded and saved with its owner. */
export function Owned(target: () => Class, options?: OwnedOptions): MemberDecorator {
  return recorder('owned', { role: 'owned', target }, options);
}

/** Who makes the value. */
export function DatabaseGenerated(generated: Generation): MemberDecorator {
  return recorder('databaseGenerated', { generated });
}

/** Not null, and not an empty string. */
export function Required(): MemberDecorator {
  return recorder('required', { required: true, nullable: false });
}

/** Compared with the stored value on every update and delete. */
export function ConcurrencyCheck(): MemberDecorator {
  return recorder('concurrencyCheck', { concurrency: 'check' });
}

/** An integer that is compared on every update and delete, and incremented by every update. */
export function RowVersion(): MemberDecorator {
  return recorder('rowVersion', { concurrency: 'version' });
}

/** On a property: an index on its column, or on a reference's foreign key. */
export function Index(options?: PropertyIndexOptions): MemberDecorator;
/** On a class: an index on these properties, references or paths into owned values. */
export function Index<T extends object>(
  properties: string | readonly string[],
  options?: IndexOptions<T>,
): EntityDecorator<T>;
export function Index(first?: unknown, second?: unknown): MemberDecorator & EntityDecorator {
  return typeof first === 'string' || Array.isArray(first)
    ? recorder('index', { properties: first }, second)
    : recorder('index', {}, first);
}
