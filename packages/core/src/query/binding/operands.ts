import { isDate, isUint8Array } from 'node:util/types';
import { QueryError } from '../../errors/errors';
import * as tree from '../../sql/tree';
import type { Codec } from '../../values/codec';
import { createCodec } from '../../values/create-codec';
import { scaleOf } from '../../values/decimal-text';
import type { Stored, ValueType } from '../../values/value-type';
import { cached } from '../../values/collections';
import { type Bound, labelOf, type Scalar } from './bound';

/** The most that every database compares exactly. */
const DECIMAL_LIMITS: ValueType = { kind: 'decimal', precision: 65, scale: 30 };
const DECIMAL: ValueType = { kind: 'decimal' };
const DATETIME: ValueType = { kind: 'datetime' };
const BYTES: ValueType = { kind: 'bytes' };

export const codecOf = cached((type: ValueType): Codec => createCodec(type));

export function scalar(sql: tree.Expression, label: string, codec: Codec = codecOf(sql.type)): Scalar {
  return { kind: 'scalar', sql, codec, label };
}

export function condition(sql: tree.Expression): Scalar {
  return { kind: 'scalar', sql, codec: codecOf(tree.BOOLEAN), label: 'a condition', condition: true };
}

export function sqlOf({ sql, condition: twoValued }: Scalar): tree.Expression {
  return twoValued ? tree.isTrue(sql) : sql;
}

/** JSON whose shape the model does not know. */
export function isFreeJson(bound: Bound): bound is Scalar & { readonly document: undefined } {
  return bound.kind === 'scalar' && !bound.document && tree.isScalar(bound.sql.type, 'json');
}

export function asCondition(bound: Bound): tree.Expression {
  if (bound.kind === 'scalar' && tree.isScalar(bound.sql.type, 'boolean')) return bound.sql;
  if (bound.kind === 'untyped' || isFreeJson(bound)) return asScalar(bound, tree.BOOLEAN).sql;
  const code = bound.kind === 'constant' || bound.kind === 'shape' ? 'noExpression' : 'invalidOperand';
  throw new QueryError(
    code,
    `A condition was expected, not ${labelOf(bound)}. Write one such as x.name.eq(value).`,
  );
}

/** One value. A fragment, or a path into JSON, is taken to have the wanted type. */
export function asScalar(bound: Bound, wanted?: ValueType): Scalar {
  if (bound.kind === 'untyped') {
    if (!wanted) throw untypedFragment();
    return scalar(tree.raw(['(', ...bound.parts, ')'], wanted), 'a sql fragment');
  }
  if (bound.kind === 'constant') return scalar(naturalParameter(bound.value, 'A value'), 'a value');
  if (bound.kind !== 'scalar') {
    throw new QueryError(
      'invalidOperand',
      `One value was expected, not ${labelOf(bound)}. Use one of its members, or an aggregate.`,
    );
  }
  if (wanted && isFreeJson(bound) && wanted.kind !== 'json') {
    const type = tree.isNumeric(wanted)
      ? tree.DOUBLE
      : wanted.kind === 'boolean'
        ? tree.BOOLEAN
        : tree.STRING;
    return scalar(tree.jsonPath(bound.sql, [], type), bound.label);
  }
  return bound.condition ? { ...bound, sql: sqlOf(bound), condition: false } : bound;
}

/** The type that an operand suggests for a fragment or a JSON path beside it. */
export function suggestedType(bound: Bound): ValueType | undefined {
  if (bound.kind === 'constant') return naturalType(bound.value);
  return bound.kind === 'scalar' && !isFreeJson(bound) ? bound.sql.type : undefined;
}

/** An operand as a value of the same type as `like`. A caller's value must be one, and not null. */
export function operandLike(like: Scalar, operand: Bound): tree.Expression {
  if (operand.kind !== 'constant') return asScalar(operand, like.sql.type).sql;
  const { type, values } = storedLike(like, [operand.value]);
  const { codec } = like;
  const convert = (value: unknown): Stored | undefined => storedAsIs(codec, value);
  const slot = convert(operand.value) === undefined ? undefined : operand.takeSlot?.(convert);
  return slot === undefined ? tree.parameter(values[0], type) : tree.slot(slot, type);
}

/** The stored form of a value that `storedLike` gives the codec's own type, and nothing for any other. */
export function storedAsIs(codec: Codec, value: unknown): Stored | undefined {
  const { kind, scale } = codec.type;
  if (value === undefined || value === null || (kind === 'decimal' && scale === undefined)) return undefined;
  return codec.problem(value) === undefined ? codec.write(value) : undefined;
}

/**
 * Callers' values in stored form. One that is too long or too precise for the column may still be compared
 * with it, so the type is widened for those.
 */
export function storedLike(
  { codec, label }: Pick<Scalar, 'codec' | 'label'>,
  given: readonly unknown[],
): { readonly type: ValueType; readonly values: Stored[] } {
  if (codec.type.array || codec.type.kind === 'json') {
    throw new QueryError(
      'invalidOperand',
      `${label} is a list or JSON, which is not compared as a whole. Compare a member, or use contains().`,
    );
  }
  for (const value of given) requirePresent(value, `A value for ${label}`);
  const fits = given.every((value) => codec.problem(value) === undefined);
  const chosen = fits ? codec : widened(codec);
  const decimal =
    chosen.type.kind === 'decimal' && !chosen.converted && (!fits || codec.type.scale === undefined);
  const checked = decimal ? codecOf(DECIMAL_LIMITS) : chosen;
  if (decimal || !fits) {
    for (const value of given) {
      const problem = checked.problem(value);
      if (problem) throw new QueryError('invalidValue', `A value for ${label} ${problem}.`);
    }
  }
  if (!decimal) return { type: chosen.type, values: given.map((value) => chosen.write(value)) };
  const scale = given.reduce<number>(
    (most, value) => Math.max(most, scaleOf(codecOf(DECIMAL).write(value) as string)),
    0,
  );
  const exact = createCodec({ kind: 'decimal', scale });
  return { type: exact.type, values: given.map((value) => exact.write(value)) };
}

function widened(codec: Codec): Codec {
  const { kind, values } = codec.type;
  if (codec.converted || values) return codec;
  if (kind === 'smallint' || kind === 'int') return codecOf(tree.LONG);
  return kind === 'string' ? codecOf(tree.STRING) : kind === 'bytes' ? codecOf(BYTES) : codec;
}

export function requirePresent(value: unknown, subject: string): void {
  if (value === undefined) {
    throw new QueryError(
      'undefinedValue',
      `${subject} is undefined. Check it first, and leave the condition out if that is what you mean.`,
    );
  }
  if (value === null)
    throw new QueryError('nullValue', `${subject} is null. To look for null, write isNull() in a lambda.`);
}

function naturalType(value: unknown): ValueType | undefined {
  switch (typeof value) {
    case 'string':
      return tree.STRING;
    case 'number':
      return Number.isSafeInteger(value) ? tree.LONG : tree.DOUBLE;
    case 'bigint':
      return tree.BIGINT;
    case 'boolean':
      return tree.BOOLEAN;
    default:
      return isDate(value) ? DATETIME : isUint8Array(value) ? BYTES : undefined;
  }
}

/** A value with no column to take a type from. */
export function naturalParameter(value: unknown, subject: string): tree.Expression {
  if (value === null) return tree.parameter(null, tree.STRING);
  requirePresent(value, subject);
  const type = naturalType(value);
  const problem = type
    ? codecOf(type).problem(value)
    : 'must be a string, number, bigint, boolean, Date, Uint8Array or null. For a list use sql.join(), and for JSON its text';
  if (!type || problem) throw new QueryError('invalidValue', `${subject} ${problem}.`);
  return tree.parameter(codecOf(type).write(value), type);
}

export function untypedFragment(): QueryError {
  return new QueryError(
    'untypedFragment',
    "The type of a sql fragment is not known here. State it: sql`…`.typed('int').",
  );
}
