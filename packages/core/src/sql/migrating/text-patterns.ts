import type { ValueType } from '../../values/value-type';

// Servers are lenient with text: they take `today` for a date, and drop an offset or a digit. These patterns
// mean the same in POSIX, PCRE and ICU, and have no backslash.

/** Text that a number gives back unchanged, but for zeros after its point. */
const NUMBER = '-?(0|[1-9][0-9]*)([.][0-9]+)?';
const COMMON_DAY = '(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31';
const FOURTH = '(0[48]|[2468][048]|[13579][26])';
const DATE = `(?!0000)([0-9]{4}-(${COMMON_DAY})|([0-9]{2}${FOURTH}|${FOURTH}00)-02-29)`;
const ZONE = '(Z|[-+](0[0-9]|1[0-4])(:[0-5][0-9])?)';
/** An offset on the first or the last day may lead out of the years 1 to 9999. */
const IN_RANGE = '(?!(0001-01-01.*[+]|9999-12-31.*-)[0:]*[1-9])';

function time(digits: number): string {
  return `([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.](?=[0-9])[0-9]{0,${digits}}0*)?)?`;
}

function formOf(type: ValueType, digits: number): string | undefined {
  switch (type.kind) {
    case 'string':
    case 'bytes':
    case 'json':
      return undefined;
    case 'uuid':
      return '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';
    case 'date':
      return DATE;
    case 'time':
      return time(digits);
    case 'datetime':
      return `${IN_RANGE}${DATE}([ T]${time(digits)}${ZONE}?)?`;
    case 'double':
      return `${NUMBER}([eE][-+]?[0-9]{1,3})?`;
    default:
      return NUMBER;
  }
}

/** The places after the second that a time or a datetime keeps. `unsized` is for a `dbType` that names none. */
export function secondPlaces({ kind, dbType }: ValueType, unsized: number): number {
  if (dbType === undefined) return kind === 'time' ? 6 : 3;
  return Number(/\(\s*(\d)\s*\)/.exec(dbType)?.[1] ?? unsized);
}

/** A regular expression for the text that may become a value of the type, unless any may. */
export function textPattern(type: ValueType, places: number): string | undefined {
  const form = formOf(type, places);
  // `$` alone may also match before a last line break.
  return form && `^${form}$(?![[:space:]])`;
}
