import { numberMisfits, PLAIN_NUMBER, type ScalarKind, type ValueType } from '@keyweave/core/driver';

/** The server is lenient with text: it takes `1.2.3` for a date, and anything for a CHAR(36). */
const PATTERNS: Partial<Record<ScalarKind, string>> = {
  uuid: '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$',
  date: '^[0-9]{4}-[0-9]{2}-[0-9]{2}$',
  time: '^[0-9]{2}:[0-9]{2}',
  datetime: '^[0-9]{4}-[0-9]{2}-[0-9]{2}[ T]',
};

function fractionDigits({ kind, dbType }: ValueType): number {
  if (dbType === undefined) return kind === 'time' ? 6 : 3;
  return Number(/\((\d)\)/.exec(dbType)?.[1] ?? 0);
}

/** An assignment converts by itself. */
export function convert(value: string): string {
  return value;
}

export function misfits(value: string, from: ValueType, to: ValueType): string[] {
  if (to.array) return [];
  const numeric = numberMisfits(
    from.kind === 'string' ? `CAST(${value} AS DECIMAL(65, 30))` : value,
    from,
    to,
  );
  const pattern = numeric.length > 0 ? PLAIN_NUMBER : PATTERNS[to.kind];
  const timed = from.kind === to.kind && (to.kind === 'datetime' || to.kind === 'time');
  return [
    from.kind === 'string' && pattern && `${value} NOT REGEXP '(?-i)${pattern}'`,
    ...numeric,
    to.length !== undefined && `${to.kind === 'bytes' ? 'length' : 'char_length'}(${value}) > ${to.length}`,
    from.kind === 'datetime' && to.kind === 'date' && `${value} <> CAST(${value} AS DATE)`,
    timed && `microsecond(${value}) % ${10 ** (6 - fractionDigits(to))} <> 0`,
    to.kind === 'double' && /^float/i.test(to.dbType ?? '') && `${value} <> CAST(${value} AS FLOAT)`,
  ].filter((condition) => typeof condition === 'string');
}
