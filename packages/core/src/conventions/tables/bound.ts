import { KeyweaveError } from '../../errors/errors';
import type { RowExpression } from '../../model/row-expression';
import { type Converter, createCodec } from '../../values/create-codec';
import type { ScalarKind, ValueType } from '../../values/value-type';
import { kindOfValue } from '../properties/value-types';
import { operation } from './row-expressions';

/** A part of a check or an index filter, with what is known of its value. */
export interface Bound {
  readonly expression: RowExpression;
  /** Absent on raw SQL. */
  readonly type?: ValueType;
  readonly converter?: Converter;
  readonly nullable: boolean;
  readonly condition?: boolean;
}

const NUMBERS: readonly ScalarKind[] = ['smallint', 'int', 'long', 'bigint', 'decimal', 'double'];

export function refuse(predicate: string): never {
  throw new KeyweaveError('invalidExpression', `it ${predicate}.`);
}

export function boundCondition(expression: RowExpression): Bound {
  return { expression, type: { kind: 'boolean' }, nullable: false, condition: true };
}

/** The null test of a value that can be null. */
export function orNull(
  { expression, nullable }: Bound,
  test: 'isNull' | 'isNotNull',
): RowExpression | undefined {
  return nullable ? operation(test, expression) : undefined;
}

/** A value, with the type of what it is compared with, or else its own. */
export function literal(value: unknown, { type: wanted, converter }: Partial<Bound>): Bound {
  const own =
    typeof value === 'number' ? (Number.isSafeInteger(value) ? 'long' : 'double') : kindOfValue(value);
  const kind = wanted?.kind ?? own;
  if (!kind || value === null || value === undefined)
    return refuse('has a value that is missing or no scalar');
  // A bound need not fit the column, but a value of an enum must be one of its own.
  const type: ValueType = wanted?.values ? { kind, values: wanted.values } : { kind };
  const codec = createCodec(type, { converter });
  const given =
    kind === 'decimal' && !converter && (typeof value === 'number' || typeof value === 'bigint')
      ? String(value)
      : value;
  const problem = codec.problem(given);
  if (problem) refuse(`has a value that ${problem}`);
  return {
    expression: { kind: 'literal', value: codec.write(given), type: { kind } },
    type,
    nullable: false,
  };
}

export function widerOf(operator: string, ...sides: readonly Bound[]): ValueType | undefined {
  const kinds = sides.flatMap(({ type }) => type?.kind ?? []);
  const other = kinds.find((kind) => !NUMBERS.includes(kind));
  if (other) refuse(`calls ${operator}() on a value of type ${other}, and not on a number`);
  const kind = NUMBERS.findLast((each) => kinds.includes(each));
  return kind && { kind: kind === 'smallint' || kind === 'int' ? 'long' : kind };
}
