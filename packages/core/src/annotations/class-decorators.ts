import type {
  Class,
  DiscriminatorOptions,
  DiscriminatorValueType,
  InheritanceOptions,
  InheritanceStrategy,
  RowPredicate,
  SplitTableOptions,
  TableOptions,
  ViewOptions,
} from './options';
import { type EntityDecorator, recorder } from './recorder';

/** The table that holds the class. Two classes related one-to-one on their keys may share one. */
export function Table(name: string, options?: TableOptions): EntityDecorator {
  return recorder('table', { table: name, view: false }, options);
}

/** The class is read from a view, which Keyweave never creates or writes. */
export function View(name: string, options?: ViewOptions): EntityDecorator {
  return recorder('view', { table: name, view: true }, options);
}

/** These properties, references and owned values live in a further table. */
export function SplitTable(
  name: string,
  properties: readonly string[],
  options?: SplitTableOptions,
): EntityDecorator {
  return recorder('splitTable', { name, properties }, options);
}

/** A narrower class over some of another's columns: read and updated, never inserted. */
export function PartialOf(whole: () => Class): EntityDecorator {
  return recorder('partialOf', { partialOf: whole });
}

/** How the classes below this one are stored. With `none`, they share its shape and nothing else. */
export function Inheritance(strategy: InheritanceStrategy, options?: InheritanceOptions): EntityDecorator {
  return recorder('inheritance', { inheritance: strategy }, options);
}

/** The class has no rows of its own. TypeScript's `abstract` leaves no trace at run time. */
export function Abstract(): EntityDecorator {
  return recorder('abstract', { abstract: true });
}

/** The column that tells the classes of a hierarchy apart. */
export function Discriminator(options?: DiscriminatorOptions): EntityDecorator {
  return recorder('discriminator', { discriminator: true }, options);
}

/** What the discriminator holds for this class, in place of the class's name. */
export function DiscriminatorValue(value: DiscriminatorValueType): EntityDecorator {
  return recorder('discriminatorValue', { discriminatorValue: value });
}

/** A check constraint, written as a query lambda. */
export function Check<T extends object>(name: string, predicate: RowPredicate<T>): EntityDecorator<T> {
  return recorder('check', { name, predicate });
}
