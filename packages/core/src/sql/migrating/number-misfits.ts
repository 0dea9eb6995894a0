import type { ScalarKind, ValueType } from '../../values/value-type';

/** The first numbers below and above each kind's range. */
const BOUNDS: Partial<Record<ScalarKind, readonly [bigint, bigint]>> = {
  boolean: [-1n, 2n],
  smallint: [-(2n ** 15n) - 1n, 2n ** 15n],
  int: [-(2n ** 31n) - 1n, 2n ** 31n],
  long: [-(2n ** 53n), 2n ** 53n],
  bigint: [-(2n ** 63n) - 1n, 2n ** 63n],
};

/** Conditions on an exact number, for `ValueSyntax.misfits`. There are none unless `to` holds exact numbers. */
export function numberMisfits(number: string, from: ValueType, to: ValueType): string[] {
  const scale = to.scale ?? 0;
  const limit = to.precision === undefined ? undefined : 10n ** BigInt(to.precision - scale);
  const whole = BOUNDS[from.kind] !== undefined;
  const bounds = limit ? [-limit, limit] : BOUNDS[to.kind === 'double' && whole ? 'long' : to.kind];
  if (!bounds) return [];
  const outside = [`${number} <= ${bounds[0]}`, `${number} >= ${bounds[1]}`];
  return whole ? outside : [...outside, `${number} <> round(${number}, ${scale})`];
}
