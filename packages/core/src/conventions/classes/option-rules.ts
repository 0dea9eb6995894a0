import type { Twin } from '../../annotations/annotation';
import { isClass } from '../model-builder';

export interface OptionRule {
  /** Ends the sentence "It must be …". */
  readonly expected: string;
  /** The value in its normal form, or undefined when it is not valid. */
  read(value: unknown): unknown;
}

function rule(expected: string, accepts: (value: unknown) => boolean): OptionRule {
  return { expected, read: (value) => (accepts(value) ? value : undefined) };
}

function oneOf(...allowed: string[]): OptionRule {
  return rule(`one of ${allowed.join(', ')}`, (value) => allowed.includes(value as string));
}

function wholeNumber(least: number): OptionRule {
  return rule(
    `a whole number, ${least} or more`,
    (value) => Number.isInteger(value) && Number(value) >= least,
  );
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isName(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && !value.includes('\0');
}

function isNameList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every(isName) && new Set(value).size === value.length;
}

function isOrder(value: unknown): boolean {
  return (
    isName(value) || (isRecord(value) && Object.values(value).every((way) => way === 'asc' || way === 'desc'))
  );
}

const ANY = rule('given', () => true);
const NAME = rule('a string that is not empty', isName);
const FLAG = rule('true or false', (value) => typeof value === 'boolean');
const FLAG_OR_NAME = rule('true, false or a name', (value) => typeof value === 'boolean' || isName(value));
const FUNCTION = rule('a function', (value) => typeof value === 'function');

const NAMES: OptionRule = {
  expected: 'a name, or a list of different names',
  read: (value) => (isName(value) ? [value] : isNameList(value) && value.length > 0 ? [...value] : undefined),
};

const CLASS_THUNK: OptionRule = {
  expected: 'a function that returns a class, such as () => Customer, and the class must be loaded by now',
  read(value: unknown): unknown {
    try {
      const found: unknown = (value as () => unknown)();
      return isClass(found) ? found : undefined;
    } catch {
      return undefined;
    }
  },
};

const ENUM: OptionRule = {
  expected: 'an enum or a list, holding either strings or whole numbers',
  read(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return undefined;
    // A numeric enum also maps each number back to its name.
    const isReverse = (name: string, item: unknown): boolean =>
      typeof item === 'string' && typeof Reflect.get(value, item) === 'number' && !Number.isNaN(Number(name));
    const values: unknown[] = Array.isArray(value)
      ? value
      : Object.entries(value).flatMap(([name, item]) => (isReverse(name, item) ? [] : [item as unknown]));
    const uniform = values.every((item) => typeof item === 'string') || values.every(Number.isSafeInteger);
    return values.length > 0 && uniform ? [...new Set(values)] : undefined;
  },
};

const JOIN_TABLE: OptionRule = {
  expected: 'a name, or { name, schema, columns, inverseColumns }',
  read(value: unknown): unknown {
    if (isName(value)) return { name: value };
    if (!isRecord(value) || !isName(value.name)) return undefined;
    const rules = new Map(
      Object.entries({ name: NAME, schema: NAME, columns: NAMES, inverseColumns: NAMES }),
    );
    const parts = Object.entries(value)
      .filter(([, part]) => part !== undefined)
      .map(([name, part]) => [name, rules.get(name)?.read(part)]);
    return parts.every(([, part]) => part !== undefined) ? Object.fromEntries(parts) : undefined;
  },
};

type RuleSet = Readonly<Record<string, OptionRule>>;

const COLUMN: RuleSet = {
  name: NAME,
  type: oneOf(
    ...'string number smallint int long bigint double decimal boolean datetime date time uuid json bytes'.split(
      ' ',
    ),
  ),
  order: rule('a number', Number.isFinite),
  nullable: FLAG,
  length: wholeNumber(1),
  minLength: wholeNumber(0),
  precision: wholeNumber(1),
  scale: wholeNumber(0),
  enum: ENUM,
  array: FLAG,
  default: ANY,
  defaultSql: NAME,
  computedSql: NAME,
  dbType: NAME,
  converter: rule(
    'an object with toDatabase and fromDatabase',
    (value) =>
      isRecord(value) && typeof value.toDatabase === 'function' && typeof value.fromDatabase === 'function',
  ),
};

const RELATIONSHIP: RuleSet = {
  nullable: FLAG,
  onDelete: oneOf('cascade', 'restrict', 'setNull'),
  principalKey: NAMES,
  index: FLAG_OR_NAME,
  constraint: FLAG_OR_NAME,
};

const TABLE: RuleSet = { schema: NAME, keyColumns: NAMES, keyConstraint: NAME };

/** What each twin's options object may hold. */
export const OPTION_RULES: Readonly<Partial<Record<Twin, RuleSet>>> = {
  key: { ...COLUMN, constraint: NAME },
  column: COLUMN,
  foreignKey: RELATIONSHIP,
  reference: RELATIONSHIP,
  collection: {
    ...RELATIONSHIP,
    joinTable: JOIN_TABLE,
    through: CLASS_THUNK,
    via: rule('the names of two references', (value) => isNameList(value) && value.length === 2),
    orderBy: rule("a name, { name: 'desc' }, or a list of those", (value) => [value].flat().every(isOrder)),
  },
  owned: {
    prefix: rule('a string', (value) => value === '' || isName(value)),
    table: NAME,
    keyColumns: NAMES,
    json: FLAG,
    nullable: FLAG,
    array: FLAG,
    columns: rule(
      'an object of column names or column options',
      (value) => isRecord(value) && Object.values(value).every((item) => isName(item) || isRecord(item)),
    ),
  },
  index: { unique: FLAG, name: NAME, where: FUNCTION },
  table: TABLE,
  view: { schema: NAME, keyless: FLAG },
  splitTable: { ...TABLE, optional: FLAG },
  inheritance: { json: NAME },
  discriminator: {
    column: NAME,
    property: NAME,
    type: oneOf('string', 'number', 'smallint', 'int', 'boolean'),
    length: wholeNumber(1),
  },
};

/** For the positional arguments, by the setting that each makes. */
export const ARGUMENT_RULES: RuleSet = {
  target: CLASS_THUNK,
  partialOf: CLASS_THUNK,
  table: NAME,
  name: NAME,
  properties: NAMES,
  keyParts: NAMES,
  foreignKey: rule('a list of different names', isNameList),
  inverse: rule('a name or null', (value) => value === null || isName(value)),
  generated: oneOf('identity', 'computed', 'none'),
  inheritance: oneOf('tph', 'tpt', 'tpc', 'none'),
  discriminatorValue: rule('a string, number or boolean', (value) =>
    ['string', 'number', 'bigint', 'boolean'].includes(typeof value),
  ),
  predicate: FUNCTION,
  factory: FUNCTION,
};
