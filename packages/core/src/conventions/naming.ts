import { plural, singular } from 'pluralize';
import { shortDigest } from '../values/digest';

/** Turns names in code into names in the database. What it leaves out follows the default. */
export interface NamingStrategy {
  /** Gets a class's name, a set's name, or for a join table two names run together, such as `PostTag`. */
  readonly table?: (className: string) => string;
  /** Gets a property's name, or for a hidden foreign key two names such as `customer_id`. */
  readonly column?: (propertyName: string) => string;
}

/** `snakeCase`, the default, gives plural snake_case tables and snake_case columns. */
export type Naming = 'snakeCase' | 'preserve' | NamingStrategy;

export type Names = Required<NamingStrategy>;

const SNAKE_CASE: Names = {
  table: (name) => snakeCase(name).replace(/[a-z]+$/, (word) => plural(word)),
  column: snakeCase,
};
const PRESERVE: Names = { table: (name) => name, column: (name) => name };

/** Undefined for anything that is no `Naming`. */
export function namesFor(naming: Naming = 'snakeCase'): Names | undefined {
  if (naming === 'snakeCase') return SNAKE_CASE;
  if (naming === 'preserve') return PRESERVE;
  if (typeof naming !== 'object' || naming === null) return undefined;
  const methods = [naming.table, naming.column].filter((method) => method !== undefined);
  if (methods.length === 0 || methods.some((method) => typeof method !== 'function')) return undefined;
  return {
    table: naming.table?.bind(naming) ?? SNAKE_CASE.table,
    column: naming.column?.bind(naming) ?? SNAKE_CASE.column,
  };
}

export function snakeCase(name: string): string {
  return name
    .replace(/([\p{Ll}\p{Nd}])(\p{Lu})/gu, '$1_$2')
    .replace(/(\p{Lu})(\p{Lu}(?!s\b)\p{Ll})/gu, '$1_$2')
    .toLowerCase();
}

/** `followers` gives `Follower`. */
export function elementName(collection: string): string {
  const name = singular(collection);
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** Names that conventions take to be the same: `OrderID`, `orderId` and `order_id`. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/(?<=[^_])_/g, '');
}

/** The loose names that make a property the key of a class, the preferred one first. */
export function keyNames(className: string): string[] {
  return ['id', looseName(`${className}Id`)];
}

/** The lowest limit among the databases, so that a model has the same names on all of them. */
const MAX_NAME_BYTES = 63;

/** Stored schemas depend on this never changing. */
export function shorten(name: string): string {
  return Buffer.byteLength(name) <= MAX_NAME_BYTES ? name : withHash(name, name);
}

export function withHash(name: string, identity: string): string {
  const suffix = `_${shortDigest(identity, 8)}`;
  let start = '';
  for (const character of name) {
    if (Buffer.byteLength(start + character + suffix) > MAX_NAME_BYTES) break;
    start += character;
  }
  return start + suffix;
}
