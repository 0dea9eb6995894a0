import type {
  AnyClass,
  EntityType,
  Model,
  Navigation,
  OwnedValue,
  Property,
  Relationship,
} from '../model/entity-model';
import { exportModel } from '../model/export-model';
import type { Fragment } from '../model/fragment';
import type { Table } from '../model/table-model';
import type { Codec } from '../values/codec';
import { decoratorsOf } from '../annotations/recorder';
import { chainOf } from './classes/catalog';
import type {
  DraftModel,
  DraftNavigation,
  DraftOwned,
  DraftProperty,
  DraftRelationship,
  DraftType,
} from './draft';
import { isNullable, keyOf, lineage, propertiesOf } from './draft-types';
import { freezeData, freezeTable, tableName } from './freeze-tables';
import { groupBy } from '../values/collections';
import { minLengthOf } from './properties/value-types';
import type { DraftFragment, DraftTable } from './tables/draft-table';

/** The final object of each draft. One is handed out empty and filled in later, since they refer to each other. */
class Finals<Draft, Final extends object> {
  readonly #finals = new Map<Draft, Final>();

  readonly of = (draft: Draft): Final => {
    let final = this.#finals.get(draft);
    if (!final) this.#finals.set(draft, (final = {} as Final));
    return final;
  };

  maybe(draft: Draft | undefined): Final | undefined {
    return draft && this.of(draft);
  }

  list(drafts: Iterable<Draft>): readonly Final[] {
    return Object.freeze(this.hotList(drafts));
  }

  /** For a list that is walked for every entity saved or read. V8 does not optimize loops over frozen arrays. */
  hotList(drafts: Iterable<Draft>): readonly Final[] {
    const finals: Final[] = [];
    for (const draft of drafts) finals.push(this.of(draft));
    return finals;
  }

  fill(draft: Draft, values: Final): void {
    // Assigning this many members would make V8 keep them in a hash table.
    Object.freeze(Object.defineProperties(this.of(draft), Object.getOwnPropertyDescriptors(values)));
  }
}

class Freezer {
  readonly types = new Finals<DraftType, EntityType>();
  readonly relationships = new Finals<DraftRelationship, Relationship>();
  readonly #properties = new Finals<DraftProperty, Property>();
  readonly #owned = new Finals<DraftOwned, OwnedValue>();
  readonly #navigations = new Finals<DraftNavigation, Navigation>();
  /** One array for each key, so that keys compare by identity. */
  readonly #keys = new Map<readonly DraftProperty[], readonly Property[]>();

  constructor(private readonly tables: ReadonlyMap<DraftTable, Table>) {}

  type(draft: DraftType): void {
    const chain = lineage(draft);
    const properties = propertiesOf(draft);
    // A narrowed navigation takes the place of the one that it narrows.
    const navigations = [...new Map(chain.flatMap((type) => [...type.navigations])).values()];
    properties.forEach(
      (property, index) => property.declaringType === draft && this.#property(property, index),
    );
    navigations.forEach(
      (navigation, index) => navigation.declaringType === draft && this.#navigation(navigation, index),
    );
    for (const owned of draft.ownedValues.values()) this.#ownedValue(owned);

    const filters = chain.flatMap((type) =>
      type.rules.filters.map(({ name, predicate }) =>
        Object.freeze({ name, declaringType: this.types.of(type), predicate }),
      ),
    );
    this.types.fill(draft, {
      name: draft.name,
      entityClass: draft.entityClass,
      setName: draft.setName,
      base: this.types.maybe(draft.base),
      root: this.types.of(draft.root),
      concreteTypes: this.types.hotList(draft.concreteTypes),
      properties: this.#properties.list(properties),
      key: this.#key(keyOf(draft)),
      navigations: this.#navigations.hotList(navigations),
      ownedValues: this.#owned.hotList(chain.flatMap((type) => [...type.ownedValues.values()])),
      foreignKeys: this.relationships.hotList(chain.flatMap((type) => type.foreignKeys)),
      referencedBy: this.relationships.hotList(chain.flatMap((type) => type.referencedBy)),
      fragments: Object.freeze(draft.fragments.map((fragment) => this.#fragment(fragment))),
      spreadUniques: Object.freeze(draft.spreadUniques.map((unique) => this.#key(unique))),
      filters: Object.freeze(filters),
      partialOf: this.types.maybe(draft.partialOf),
      owned: draft.kind === 'ownedList',
      ignoredMembers: new Set(
        chain
          .flatMap((type) => [...type.ignored])
          .filter(
            (name) => !draft.declaration?.members.some((member) => member.name === name && member.annotated),
          ),
      ),
      sources: Object.freeze(draft.settings.sources()),
      create: draft.declaration?.create ?? ((): object => ({})),
    });
  }

  relationship(draft: DraftRelationship): void {
    this.relationships.fill(draft, {
      dependent: this.types.of(draft.dependent),
      principal: this.types.of(draft.principal),
      foreignKey: this.#properties.hotList(draft.foreignKey),
      principalKey: this.#key(draft.principalKey),
      clearable: this.#properties.hotList(draft.clearable),
      unique: draft.unique,
      dependentRequired: draft.dependentRequired,
      onDelete: draft.settings.get('onDelete') ?? 'restrict',
      enforcedBy: draft.enforcedBy,
      toPrincipal: this.#navigations.maybe(draft.toPrincipal),
      toDependent: this.#navigations.maybe(draft.toDependent),
      sources: Object.freeze(draft.settings.sources()),
    });
  }

  #key(parts: readonly DraftProperty[]): readonly Property[] {
    const key = this.#keys.get(parts) ?? this.#properties.hotList(parts);
    this.#keys.set(parts, key);
    return key;
  }

  #property(draft: DraftProperty, index: number): void {
    const { settings } = draft;
    const codec = draft.codec as Codec;
    const generated = settings.get('generated');
    this.#properties.fill(draft, {
      name: draft.name,
      path: [...draft.path],
      index,
      declaringType: this.types.of(draft.declaringType),
      codec,
      minLength: minLengthOf(draft),
      nullable: isNullable(draft),
      hidden: draft.hidden,
      generated:
        generated === 'none'
          ? undefined
          : generated === 'identity' && codec.type.kind === 'uuid'
            ? 'uuid'
            : generated,
      default: draft.default,
      concurrency: settings.get('concurrency'),
      owner: this.#owned.maybe(draft.owner),
      document: draft.document,
      sources: Object.freeze(settings.sources()),
    });
  }

  #ownedValue(draft: DraftOwned): void {
    this.#owned.fill(draft, {
      name: draft.name,
      path: [...draft.path],
      owner: this.#owned.maybe(draft.owner),
      nullable: draft.nullable,
      properties: this.#properties.list(draft.properties),
      ignoredMembers: draft.ignored,
      create: draft.create,
    });
  }

  #navigation(draft: DraftNavigation, index: number): void {
    const { kind, relationship, onward, inverse, orderBy = [], position } = draft.narrows ?? draft;
    this.#navigations.fill(draft, {
      name: draft.name,
      index,
      declaringType: this.types.of(draft.declaringType),
      target: this.types.of(draft.target),
      kind: kind as Navigation['kind'],
      relationship: this.relationships.of(relationship as DraftRelationship),
      onward: this.relationships.maybe(onward),
      inverse: this.#navigations.maybe(inverse),
      orderBy: Object.freeze(
        orderBy.map(({ property, descending }) =>
          Object.freeze({ property: this.#properties.of(property), descending }),
        ),
      ),
      position: this.#properties.maybe(position),
      sources: Object.freeze(draft.settings.sources()),
    });
  }

  #fragment({ table, store, row, keyColumns, mappings, discriminator }: DraftFragment): Fragment {
    return Object.freeze({
      table: this.tables.get(table) as Table,
      row,
      keyColumns: Object.freeze(keyColumns.map(({ column }) => column)),
      mappings: Object.freeze(
        Array.from(mappings, ([property, { column, jsonKey }]) =>
          Object.freeze({ property: this.#properties.of(property), column: column.column, jsonKey }),
        ),
      ),
      discriminator:
        discriminator &&
        Object.freeze({
          column: discriminator.column.column,
          value: discriminator.value,
          property: this.#properties.maybe(discriminator.property),
        }),
      presence: store.presence?.column,
    });
  }
}

/** Takes a draft that has no problems. */
export function freezeModel(draft: DraftModel): Model {
  const tables = new Map(draft.tables.map((table) => [table, freezeTable(table)]));
  const freezer = new Freezer(tables);
  for (const type of draft.types) freezer.type(type);
  for (const relationship of draft.relationships) freezer.relationship(relationship);

  const entityTypes = freezer.types.list(draft.types);
  const byClass = groupBy(
    entityTypes.filter(({ owned }) => !owned),
    ({ entityClass }) => entityClass,
  );
  const { annotations } = draft.configuration;
  const isNotMapped = (link: AnyClass): boolean =>
    [...decoratorsOf(link), ...(annotations.get(link) ?? [])].some(
      ({ twin, member }) => twin === 'notMapped' && member === undefined,
    );
  return Object.freeze({
    tables: Object.freeze([...tables.values()]),
    sequences: freezeData(draft.sequences.map(tableName)),
    entityTypes,
    relationships: freezer.relationships.list(draft.relationships),
    findType: (entityClass: AnyClass, setName?: string) =>
      byClass.get(entityClass)?.find((type) => type.setName === setName),
    mappedClassOf: (entityClass: AnyClass) =>
      byClass.has(entityClass)
        ? entityClass
        : (chainOf(entityClass).findLast((link) => !isNotMapped(link)) ?? entityClass),
    toJSON: () => exportModel(entityTypes),
  });
}
