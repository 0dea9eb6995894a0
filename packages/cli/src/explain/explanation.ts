import { describeTable, type Stored, type Table } from '@keyweave/core/driver';
import type {
  EntityType,
  Fragment,
  Navigation,
  Property,
  Relationship,
  Source,
  Sources,
} from '../model-types';
import { typeName } from './type-names';

/** How one class is stored, as plain data. `decidedBy` gives the source of each setting. */
export interface ClassExplanation {
  readonly name: string;
  readonly setName?: string;
  readonly role: 'entity' | 'abstract' | 'partial' | 'ownedList' | 'join';
  /** The base class, or the class of which this is a part. */
  readonly of?: string;
  readonly key: readonly string[];
  readonly tables: readonly TableExplanation[];
  readonly properties: readonly PropertyExplanation[];
  readonly relationships: readonly RelationshipExplanation[];
  readonly filters: readonly string[];
  readonly decidedBy: Sources;
}

export interface TableExplanation {
  readonly name: string;
  readonly kind: Table['kind'];
  readonly row: Fragment['row'];
  readonly keyColumns: readonly string[];
  readonly discriminator?: { readonly column: string; readonly value: Stored };
  readonly constraints: readonly ConstraintExplanation[];
}

export interface ConstraintExplanation {
  readonly kind: 'alternate key' | 'index' | 'unique index' | 'check';
  readonly name: string;
  readonly columns: readonly string[];
  readonly filtered?: boolean;
  /** Present on the index of a foreign key. */
  readonly decidedBy?: Source;
}

export interface PropertyExplanation {
  readonly name: string;
  /** Absent in an abstract class. */
  readonly table?: string;
  readonly column?: string;
  readonly jsonKey?: string;
  readonly type: string;
  readonly values?: readonly (string | number)[];
  readonly nullable: boolean;
  readonly hidden: boolean;
  readonly generated?: Property['generated'];
  readonly concurrency?: Property['concurrency'];
  readonly default?: Stored;
  readonly defaultSql?: string;
  readonly decidedBy: Sources;
}

export interface RelationshipExplanation {
  readonly navigation?: string;
  readonly kind: 'many-to-one' | 'one-to-many' | 'one-to-one' | 'many-to-many';
  readonly target: string;
  readonly inverse?: string;
  /** The class that holds the foreign key: for a many-to-many, the link. */
  readonly dependent: string;
  readonly foreignKey: readonly string[];
  readonly principal: string;
  readonly principalKey: readonly string[];
  readonly required: boolean;
  readonly onDelete: Relationship['onDelete'];
  readonly enforcedBy: Relationship['enforcedBy'];
  readonly decidedBy: Sources;
}

export function explainClass(type: EntityType): ClassExplanation {
  const navigated = new Set(
    type.navigations.filter(({ kind }) => kind === 'principal').map(({ relationship }) => relationship),
  );
  return {
    name: type.name,
    setName: type.setName,
    role: roleOf(type),
    of: (type.partialOf ?? type.base)?.name,
    key: names(type.key),
    tables: type.fragments.map((fragment) => explainTable(type, fragment)),
    properties: type.properties.map((property) => explainProperty(type, property)),
    relationships: [
      ...type.navigations.map((navigation) => explainRelationship(navigation.relationship, navigation)),
      ...type.foreignKeys.filter((each) => !navigated.has(each)).map((each) => explainRelationship(each)),
    ],
    filters: names(type.filters),
    decidedBy: type.sources,
  };
}

function names(named: readonly { readonly name: string }[]): string[] {
  return named.map(({ name }) => name);
}

function roleOf(type: EntityType): ClassExplanation['role'] {
  if (type.owned) return 'ownedList';
  if (type.partialOf) return 'partial';
  if (!type.entityClass) return 'join';
  return type.fragments.length === 0 ? 'abstract' : 'entity';
}

type Place = Fragment['mappings'][number] & { readonly table: Table };

function placeOf(type: EntityType, property: Property): Place | undefined {
  const keyPart = type.key.indexOf(property);
  const places = type.fragments.flatMap(({ table, keyColumns, mappings }) =>
    keyPart === -1
      ? mappings.filter((mapping) => mapping.property === property).map((mapping) => ({ ...mapping, table }))
      : [{ property, column: keyColumns[keyPart], table }],
  );
  return places.at(0);
}

function explainProperty(type: EntityType, property: Property): PropertyExplanation {
  const { name, codec, nullable, hidden, generated, concurrency, sources } = property;
  const place = placeOf(type, property);
  return {
    name,
    table: place && describeTable(place.table),
    column: place?.column.name,
    jsonKey: place?.jsonKey,
    type: typeName(codec.type),
    values: codec.type.values,
    nullable,
    hidden,
    generated,
    concurrency,
    default: property.default,
    defaultSql: place?.column.defaultSql,
    decidedBy: sources,
  };
}

function explainTable(
  type: EntityType,
  { table, row, keyColumns, discriminator }: Fragment,
): TableExplanation {
  const indexSource = (columns: readonly string[]): Source | undefined =>
    type.foreignKeys.find(
      ({ foreignKey }) =>
        foreignKey.length === columns.length &&
        foreignKey.every((part, at) => placeOf(type, part)?.column.name === columns[at]),
    )?.sources.index;
  return {
    name: describeTable(table),
    kind: table.kind,
    row,
    keyColumns: names(keyColumns),
    discriminator: discriminator && { column: discriminator.column.name, value: discriminator.value },
    constraints: [
      ...table.alternateKeys.map((key) => ({ kind: 'alternate key' as const, ...key })),
      ...table.indexes.map(({ name, columns, unique, where }) => ({
        kind: unique ? ('unique index' as const) : ('index' as const),
        name,
        columns,
        filtered: where !== undefined,
        decidedBy: unique || where ? undefined : indexSource(columns),
      })),
      ...table.checks.map(({ name }) => ({ kind: 'check' as const, name, columns: [] })),
    ],
  };
}

function explainRelationship(relationship: Relationship, navigation?: Navigation): RelationshipExplanation {
  const { dependent, principal, unique } = relationship;
  const kinds = { dependents: 'one-to-many', dependent: 'one-to-one', manyToMany: 'many-to-many' } as const;
  const fromDependent = !navigation || navigation.kind === 'principal';
  return {
    navigation: navigation?.name,
    kind: fromDependent ? (unique ? 'one-to-one' : 'many-to-one') : kinds[navigation.kind as 'dependent'],
    target: (navigation?.target ?? principal).name,
    inverse: (navigation ? navigation.inverse : relationship.toDependent)?.name,
    dependent: dependent.name,
    foreignKey: names(relationship.foreignKey),
    principal: principal.name,
    principalKey: names(relationship.principalKey),
    required: relationship.clearable.length === 0,
    onDelete: relationship.onDelete,
    enforcedBy: relationship.enforcedBy,
    decidedBy: { ...(navigation?.kind === 'manyToMany' ? {} : relationship.sources), ...navigation?.sources },
  };
}
