import { isDeepStrictEqual } from 'node:util';
import type { LiveColumn, ScalarKind, ValueType } from '@keyweave/core/driver';
import { listLiteral, literal, entriesOf, optional, stringLiteral } from '../code/literals';
import { isKeyFoundByName, NAMING } from './conventions';
import { leaderOf, originOf } from './links';
import { constantName } from './names';
import { columnOf, type Decorator, decorator, type Entity, type Field } from './plan';

const HELD_AS: Readonly<Record<ScalarKind, string>> = {
  string: 'string',
  smallint: 'number',
  int: 'number',
  long: 'number',
  bigint: 'bigint',
  double: 'number',
  decimal: 'string',
  boolean: 'boolean',
  datetime: 'Date',
  date: 'string',
  time: 'string',
  uuid: 'string',
  json: 'unknown',
  bytes: 'Uint8Array',
};

/** The other kinds have no harmless blank value, so their fields start unset. */
const BLANK: Partial<Record<ScalarKind, string>> = {
  string: "''",
  smallint: '0',
  int: '0',
  long: '0',
  bigint: '0n',
  double: '0',
  decimal: "'0'",
  boolean: 'false',
  uuid: "''",
};

const TOLD_BY_VALUE: readonly ScalarKind[] = ['string', 'int', 'bigint', 'boolean'];
const GENERATED_AS_KEY: readonly ScalarKind[] = ['smallint', 'int', 'long', 'bigint'];

/** The field of one column. It never leans on emitted metadata, so any compiler gives the same model. */
export function scalarField(entity: Entity, column: LiveColumn, indexes: readonly Decorator[]): Field {
  const name = entity.properties.get(column.name) as string;
  const isKey = entity.key.includes(column.name);
  const origin = originOf(entity, column.name);
  const follows = origin !== column;
  const { type } = origin;
  const nullable = column.nullable && !isKey;
  const makers = entity.key.length === 0 ? {} : valueMakers(column, type);
  const madeByDatabase = makers.defaultSql !== undefined || makers.computedSql !== undefined;
  const generatesUuid = type.kind === 'uuid' && entity.key.length === 1 && isKey;
  const startsUnset = type.values !== undefined || (type.kind === 'uuid' && !generatesUuid);
  const blank = nullable ? 'null' : type.array ? '[]' : startsUnset ? undefined : BLANK[type.kind];
  const initial = madeByDatabase ? undefined : (makers.default ?? blank);

  const values = type.values && `${constantName(name)}_VALUES`;
  const isTold =
    initial !== undefined && initial !== 'null' && !type.array && TOLD_BY_VALUE.includes(type.kind);
  const options = entriesOf({
    name: NAMING.column(name) !== column.name && stringLiteral(column.name),
    ...(follows ? followerOptions(entity, column) : typeOptions(type, isTold, values)),
    nullable: nullable && 'true',
    ...makers,
  });
  const generation = generationOf(entity, column, follows);
  const decorators = [
    ...(generation ? [decorator('DatabaseGenerated', stringLiteral(generation))] : []),
    ...indexes,
  ];
  if (isKey && !isKeyFoundByName(entity)) decorators.unshift(decorator('Key', options));
  // A field with no value and no decorator may leave no trace at run time.
  else if (options || (initial === undefined && decorators.length === 0))
    decorators.unshift(decorator('Column', options));

  const element = values ? `(typeof ${values})[number]` : HELD_AS[type.kind];
  const held = (type.array ? `${element}[]` : element) + (nullable && element !== 'unknown' ? ' | null' : '');
  const annotation = nullable || type.array || values ? `: ${held}` : '';
  return {
    decorators,
    declaration: initial === undefined ? `${name}!: ${held}` : `${name}${annotation} = ${initial}`,
    constant: type.values && `const ${values} = ${listLiteral(type.values)} as const;`,
  };
}

/** For a decimal column with no size of its own, which a property must have. */
export const ROOMY_DECIMAL = { precision: 38, scale: 16 };

export function isUnsized({ kind, precision }: ValueType): boolean {
  return kind === 'decimal' && precision === undefined;
}

type Options = Readonly<Record<string, string | false | undefined>>;

function typeOptions(given: ValueType, isTold: boolean, values: string | undefined): Options {
  const type = isUnsized(given) ? { ...given, ...ROOMY_DECIMAL } : given;
  const implied = type.precision !== undefined || (values !== undefined && TOLD_BY_VALUE.includes(type.kind));
  return {
    type: !isTold && (!implied || type.kind === 'bigint') && stringLiteral(type.kind),
    enum: values,
    length: optional(type.length),
    precision: optional(type.precision),
    scale: optional(type.scale),
    array: type.array && 'true',
    dbType: optional(type.dbType),
  };
}

/** A foreign key takes its principal's type, so one that the database declares otherwise must say how. */
function followerOptions(entity: Entity, column: LiveColumn): Options {
  const leader = leaderOf(entity, column.name);
  const inherited = leader && columnOf(leader.entity.table, leader.column).type;
  const same = isDeepStrictEqual(column.type, inherited);
  return { dbType: !same && stringLiteral(column.type.dbType ?? column.liveType) };
}

function valueMakers(
  column: LiveColumn,
  type: ValueType,
): Partial<Record<'default' | 'defaultSql' | 'computedSql', string>> {
  if (column.computedSql !== undefined) return { computedSql: stringLiteral(column.computedSql) };
  if (column.identity) return {};
  const value = column.default;
  if (value === undefined || value === null) return { defaultSql: optional(column.defaultSql) };
  const isPlain =
    type.kind === column.type.kind &&
    !isUnsized(type) &&
    !type.array &&
    !['datetime', 'json', 'bytes'].includes(type.kind) &&
    (type.values?.includes(value as string) ?? true);
  return isPlain ? { default: literal(value) } : { defaultSql: optional(column.liveDefault) };
}

function generationOf(entity: Entity, column: LiveColumn, follows: boolean): 'identity' | 'none' | undefined {
  if (entity.key.length === 0) return undefined;
  const isWholeKey = entity.key.length === 1 && entity.key[0] === column.name;
  const isForeignKey = entity.links.some(
    ({ key }) => key.columns.length === 1 && key.columns[0] === column.name,
  );
  if (column.identity) return isWholeKey || follows ? undefined : 'identity';
  const hasDefault = (column.default ?? column.defaultSql) !== undefined;
  const wouldBe = isWholeKey && !isForeignKey && !hasDefault && GENERATED_AS_KEY.includes(column.type.kind);
  return wouldBe && !column.type.values ? 'none' : undefined;
}
