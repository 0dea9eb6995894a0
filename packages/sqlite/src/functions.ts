import { QueryError } from '@keyweave/core';
import { parseJson, toPattern, tree } from '@keyweave/core/driver';
import type { Database } from 'better-sqlite3';
import * as decimals from './decimal-math';
import { formatDecimal, parseDecimal, type Decimal } from './decimal-math';
import { GLOB } from './glob';

const OPTIONS = { deterministic: true, safeIntegers: true };

function unary(compute: (value: unknown) => unknown): (value: unknown) => unknown {
  return (value) => (value === null ? null : compute(value));
}

function binary(
  compute: (left: unknown, right: unknown) => unknown,
): (left: unknown, right: unknown) => unknown {
  return (left, right) => (left === null || right === null ? null : compute(left, right));
}

function arithmetic(operate: (left: Decimal, right: Decimal) => Decimal | null): ReturnType<typeof binary> {
  return binary((left, right) => {
    const result = operate(parseDecimal(left), parseDecimal(right));
    return result && formatDecimal(result);
  });
}

function quotient(left: Decimal, right: Decimal): Decimal | null {
  const result = decimals.divide(left, right, tree.QUOTIENT_SCALE);
  return result && decimals.trim(result);
}

function canonicalJson(json: unknown): string {
  if (typeof json !== 'object' || json === null) return JSON.stringify(json);
  if (Array.isArray(json)) return `[${json.map(canonicalJson).join(',')}]`;
  const members = Object.entries(json).map(
    ([key, value]) => `${JSON.stringify(key)}:${canonicalJson(value)}`,
  );
  return `{${members.sort().join(',')}}`;
}

function fits(value: unknown, kind: string, size: number): boolean {
  if (kind === 'bits') return typeof value === 'bigint' && BigInt.asIntN(size, value) === value;
  if (kind === 'digits') return String(parseDecimal(value).units).replace('-', '').length <= size;
  return (typeof value === 'string' ? [...value] : (value as Uint8Array)).length <= size;
}

/** SQLite stores anything in any column, where the other databases refuse a value that is too large. */
function fitted(value: unknown, kind: unknown, size: unknown, column: unknown): unknown {
  if (value === null || fits(value, String(kind), Number(size))) return value;
  throw new QueryError(
    'valueOutOfRange',
    `A value computed for the column '${String(column)}' does not fit it. Widen the column, or change the expression.`,
  );
}

const SCALARS: Record<string, (...values: unknown[]) => unknown> = {
  kw_decimal_add: arithmetic(decimals.add),
  kw_decimal_subtract: arithmetic(decimals.subtract),
  kw_decimal_multiply: arithmetic(decimals.multiply),
  kw_decimal_divide: arithmetic(quotient),
  kw_decimal_modulo: arithmetic(decimals.modulo),
  kw_decimal_compare: binary((left, right) => decimals.compare(parseDecimal(left), parseDecimal(right))),
  kw_decimal_round: binary((value, scale) =>
    formatDecimal(decimals.rescale(parseDecimal(value), Number(scale))),
  ),
  kw_decimal_trim: unary((value) => formatDecimal(decimals.trim(parseDecimal(value)))),
  kw_decimal_order: unary((value) => decimals.sortKey(parseDecimal(value))),
  kw_lower: unary((text) => String(text).toLowerCase()),
  kw_upper: unary((text) => String(text).toUpperCase()),
  kw_like_to_glob: unary((pattern) => toPattern('like', String(pattern), GLOB)),
  kw_json_canonical: unary((text) => canonicalJson(parseJson(String(text)))),
  kw_fit: fitted,
};

const AGGREGATES: Record<string, (total: Decimal, next: Decimal) => Decimal> = {
  kw_decimal_sum: decimals.add,
  kw_decimal_min: (least, next) => (decimals.compare(next, least) < 0 ? next : least),
  kw_decimal_max: (greatest, next) => (decimals.compare(next, greatest) > 0 ? next : greatest),
};

/** Adds what queries need to answer as on the other databases. No schema depends on them. */
export function registerFunctions(handle: Database): void {
  for (const [name, compute] of Object.entries(SCALARS)) handle.function(name, OPTIONS, compute);
  for (const [name, combine] of Object.entries(AGGREGATES)) {
    handle.aggregate<Decimal | null>(name, {
      ...OPTIONS,
      start: null,
      step: (total, value: unknown) => {
        if (value === null) return total;
        return total ? combine(total, parseDecimal(value)) : parseDecimal(value);
      },
      result: (total) => total && formatDecimal(total),
    });
  }
}
