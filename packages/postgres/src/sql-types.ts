import { atom, Binding, collate, type SqlText, type ValueType } from '@keyweave/core/driver';
import { castType, isNativeArray } from './column-types';

/** Names that are shorthand for DDL only, or that cut and round a value that is cast to them. */
const UNFIT_FOR_CASTS = /serial|char|numeric|decimal|^bit|\(/i;

/** The type that a value needs to stand beside a column of this type. */
export function sqlType(type: ValueType): string {
  if (type.dbType !== undefined && !UNFIT_FOR_CASTS.test(type.dbType)) return type.dbType;
  return type.array && !isNativeArray(type) ? 'jsonb' : castType(type);
}

export function castTo(value: SqlText, type: string): SqlText {
  // A cast binds tighter than a minus sign, and the smallest integer has no positive twin.
  return atom(`${value.text.startsWith('-') ? `(${value.text})` : value.at(Binding.Atom)}::${type}`);
}

export function byCodePoint(text: SqlText): SqlText {
  return collate(text, '"C"');
}

/** Reads the same whatever `standard_conforming_strings` is. */
export function escapingBackslashes(literal: string): string {
  return literal.includes('\\') ? `E${literal.replaceAll('\\', '\\\\')}` : literal;
}
