import {
  numberMisfits,
  secondPlaces,
  textPattern,
  type ValueSyntax,
  type ValueType,
} from '@keyweave/core/driver';
import { castType, isNativeArray } from '../column-types';

function targetOf(type: ValueType): string {
  return type.dbType?.replace(/\s+COLLATE\s.*/is, '') ?? castType(type);
}

/** It casts to types with no size, so that the assignment refuses what is too long and does not cut it. */
export function convert(value: string, from: ValueType, to: ValueType): string {
  if (targetOf(from) === targetOf(to)) return value;
  const cast = (operand: string, type: string): string => `CAST(${operand} AS ${type})`;
  let source = value;
  if (from.kind === 'date' && to.kind === 'datetime')
    source = `${cast(value, 'timestamp')} AT TIME ZONE 'UTC'`;
  else if (from.kind === 'datetime' && to.kind === 'date') source = `${value} AT TIME ZONE 'UTC'`;
  // A timestamp with no zone would ignore the text's offset.
  else if (from.kind === 'string' && to.kind === 'datetime' && to.dbType) source = cast(value, 'timestamptz');
  else if ((from.kind === 'boolean') !== (to.kind === 'boolean')) source = cast(value, 'integer');
  // Text leads from any type to any other, and keeps every digit of a double.
  const indirect = from.kind === 'double' || (to.kind === 'string' && to.dbType !== undefined);
  if (indirect && to.kind !== 'boolean') source = cast(source, to.array ? 'text[]' : 'text');
  return cast(
    source,
    from.kind === 'double' && to.kind !== 'string' && !to.dbType ? exactly(to) : targetOf(to),
  );
}

/** An integer type would refuse the text of a large double, which has an exponent. */
function exactly(type: ValueType): string {
  return type.kind === 'boolean' ? 'boolean' : 'numeric';
}

export function misfits(value: string, from: ValueType, to: ValueType): string[] {
  const converted = convert(value, from, to);
  const sameKind = from.kind === to.kind && from.dbType !== to.dbType;
  const back = `CAST(${convert(converted, to, from)} AS text) <> CAST(${value} AS text)`;
  const changes =
    (sameKind && to.kind !== 'decimal' && to.kind !== 'json') ||
    (from.kind === 'datetime' && to.kind === 'date');
  if (to.array) return changes ? [back] : [];
  const number = `CAST(CAST(${value} AS ${from.kind === 'boolean' ? 'integer' : 'text'}) AS numeric)`;
  const pattern = from.kind === 'string' && textPattern(to, secondPlaces(to, 6));
  // The cast would fail on a number that is out of range, and not name the column.
  const inexact = [
    `abs(${number}) > ${Number.MAX_VALUE} OR abs(${number}) < ${Number.MIN_VALUE} AND ${number} <> 0`,
    `CAST(CAST(${converted} AS text) AS numeric) <> ${number}`,
  ];
  const size =
    to.kind === 'bytes' ? `length(${value})` : `char_length(${convert(value, from, { kind: 'string' })})`;
  return [
    ...(pattern ? [`CAST(${value} AS text) COLLATE "C" !~ '${pattern}'`] : []),
    ...numberMisfits(number, from, to),
    ...(to.kind === 'double' && from.kind !== 'double' ? inexact : []),
    ...(to.length === undefined ? [] : [`${size} > ${to.length}`]),
    ...(changes ? [back] : []),
  ];
}

export function elements(list: string, type: ValueType): ReturnType<ValueSyntax['elements']> {
  if (!isNativeArray(type))
    return { source: `jsonb_array_elements_text(CAST(${list} AS jsonb)) AS e (item)`, text: 'e.item' };
  const text = type.kind === 'bytes' ? "encode(e.item, 'hex')" : 'CAST(e.item AS text)';
  return { source: `unnest(${list}) AS e (item)`, text };
}
