import type { Predicate, StandIn } from '../expressions/stand-ins';
import type { Annotation, Twin } from './annotation';
import type {
  Class,
  CollectionOptions,
  ColumnOptions,
  DiscriminatorOptions,
  DiscriminatorValueType,
  Generation,
  IndexOptions,
  InheritanceOptions,
  InheritanceStrategy,
  KeyOptions,
  MemberName,
  MemberPath,
  OwnedOptions,
  RelationshipOptions,
  RowPredicate,
  SplitTableOptions,
  TableOptions,
  ViewOptions,
} from './options';

/**
 * The fluent twin of each decorator: the same name and options, after the name of the member.
 * A fluent setting beats a decorator's, and a later call beats an earlier one.
 */
export class EntityBuilder<T> {
  readonly #annotations: Annotation[];
  readonly #convention: string | undefined;

  /** @internal */
  constructor(annotations: Annotation[], convention?: string) {
    this.#annotations = annotations;
    this.#convention = convention;
  }

  /** The whole primary key, in order. Options apply to each part. */
  key(...names: MemberName<T>[]): this;
  /** The whole primary key, in order, with options for each part. */
  key(...namesAndOptions: [...MemberName<T>[], KeyOptions]): this;
  key(...given: unknown[]): this {
    const options = typeof given.at(-1) === 'object' ? given.pop() : undefined;
    for (const name of given) this.#record('key', String(name), {}, options);
    return this.#record('key', undefined, { keyParts: given });
  }

  /** Describes a property's column, or a navigation's hidden foreign-key column. */
  column(member: MemberName<T>, options?: ColumnOptions): this {
    return this.#record('column', member, {}, options);
  }

  /** A navigation's foreign-key properties, or the navigations that a scalar serves. */
  foreignKey(member: MemberName<T>, ...names: string[]): this;
  /** A foreign key that has no navigation. */
  foreignKey(
    properties: MemberName<T> | readonly MemberName<T>[],
    principal: () => Class,
    options?: RelationshipOptions,
  ): this;
  foreignKey(first: string | readonly string[], ...rest: unknown[]): this {
    return typeof first === 'string' && typeof rest[0] !== 'function'
      ? this.#record('foreignKey', first, { foreignKey: rest })
      : this.#record('foreignKey', undefined, { properties: first, target: rest[0] }, rest[1]);
  }

  /** The navigation at the other end. `null` says that there is none. */
  inverseProperty(navigation: MemberName<T>, inverse: string | null): this {
    return this.#record('inverseProperty', navigation, { inverse });
  }

  /** Leaves these members out of the model or, with none, the class. */
  notMapped(...members: MemberName<T>[]): this {
    if (members.length === 0) return this.#record('notMapped', undefined, { notMapped: true });
    for (const member of members) this.#record('notMapped', member, { notMapped: true });
    return this;
  }

  /** A navigation to one entity. */
  reference(member: MemberName<T>, target: () => Class, options?: RelationshipOptions): this {
    return this.#record('reference', member, { role: 'reference', target }, options);
  }

  /** A navigation to many entities. */
  collection(member: MemberName<T>, target: () => Class, options?: CollectionOptions): this {
    return this.#record('collection', member, { role: 'collection', target }, options);
  }

  /** A value with no key of its own, or a list of them, loaded and saved with its owner. */
  owned(member: MemberName<T>, target: () => Class, options?: OwnedOptions): this {
    return this.#record('owned', member, { role: 'owned', target }, options);
  }

  /** Who makes the value. */
  databaseGenerated(member: MemberName<T>, generated: Generation): this {
    return this.#record('databaseGenerated', member, { generated });
  }

  /** Not null, and not an empty string. */
  required(member: MemberName<T>): this {
    return this.#record('required', member, { required: true, nullable: false });
  }

  /** Compared with the stored value on every update and delete. */
  concurrencyCheck(member: MemberName<T>): this {
    return this.#record('concurrencyCheck', member, { concurrency: 'check' });
  }

  /** An integer that is compared on every update and delete, and incremented by every update. */
  rowVersion(member: MemberName<T>): this {
    return this.#record('rowVersion', member, { concurrency: 'version' });
  }

  /** An index on properties, references or paths into owned values. */
  index(properties: MemberPath<T> | readonly MemberPath<T>[], options?: IndexOptions<T>): this {
    return this.#record('index', undefined, { properties }, options);
  }

  /** The table that holds the class. */
  table(name: string, options?: TableOptions): this {
    return this.#record('table', undefined, { table: name, view: false }, options);
  }

  /** The class is read from a view, which is never created or written. */
  view(name: string, options?: ViewOptions): this {
    return this.#record('view', undefined, { table: name, view: true }, options);
  }

  /** These properties, references and owned values live in a further table. */
  splitTable(name: string, properties: readonly MemberPath<T>[], options?: SplitTableOptions): this {
    return this.#record('splitTable', undefined, { name, properties }, options);
  }

  /** A narrower class over some of another's columns: read and updated, never inserted. */
  partialOf(whole: () => Class): this {
    return this.#record('partialOf', undefined, { partialOf: whole });
  }

  /** How the classes below this one are stored. */
  inheritance(strategy: InheritanceStrategy, options?: InheritanceOptions): this {
    return this.#record('inheritance', undefined, { inheritance: strategy }, options);
  }

  /** The class has no rows of its own. */
  abstract(): this {
    return this.#record('abstract', undefined, { abstract: true });
  }

  /** The column that tells the classes of a hierarchy apart. */
  discriminator(options?: DiscriminatorOptions & { readonly property?: MemberName<T> }): this {
    return this.#record('discriminator', undefined, { discriminator: true }, options);
  }

  /** What the discriminator holds for this class, in place of the class's name. */
  discriminatorValue(value: DiscriminatorValueType): this {
    return this.#record('discriminatorValue', undefined, { discriminatorValue: value });
  }

  /** A check constraint, written as a query lambda. */
  check(name: string, predicate: RowPredicate<T>): this {
    return this.#record('check', undefined, { name, predicate });
  }

  /** A condition on every query, include, update and delete. `values` are those given to the context. */
  filter<Values = Readonly<Record<string, never>>>(
    name: string,
    predicate: (entity: StandIn<T>, values: Values) => Predicate,
  ): this {
    return this.#record('filter', undefined, { name, predicate });
  }

  /** Makes the blank instances that loaded rows are written into. */
  factory(create: () => T): this {
    return this.#record('factory', undefined, { factory: create });
  }

  #record(twin: Twin, member: string | undefined, implied: Annotation['implied'], options?: unknown): this {
    const convention = this.#convention;
    const origin = convention === undefined ? 'fluent' : 'convention';
    this.#annotations.push({ twin, origin, convention, member, implied, options });
    return this;
  }
}
