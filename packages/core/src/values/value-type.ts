/** The kinds of value that a column can hold. */
export type ScalarKind =
  | 'string'
  | 'smallint'
  | 'int'
  | 'long'
  | 'bigint'
  | 'double'
  | 'decimal'
  | 'boolean'
  | 'datetime'
  | 'date'
  | 'time'
  | 'uuid'
  | 'json'
  | 'bytes';

/** What a column or an expression holds. Plain data, so that snapshots can store it. */
export interface ValueType {
  readonly kind: ScalarKind;
  /** Characters of a string, or bytes. Unbounded when absent. */
  readonly length?: number;
  /** Always present on a decimal column; absent on a computed decimal of unknown size. */
  readonly precision?: number;
  readonly scale?: number;
  /** The only values allowed: an enum. */
  readonly values?: readonly (string | number)[];
  /** A list of the above. */
  readonly array?: boolean;
  /** The database's own name for the type, when the user gave one. */
  readonly dbType?: string;
}

/**
 * The one form of a value inside Keyweave, between the user's object and the driver's wire format.
 * It is always a primitive, so it is immutable, compares with `===` and can key a Map.
 *
 * | Kind                        | Stored as                                                            |
 * | --------------------------- | -------------------------------------------------------------------- |
 * | string, date                | the string                                                           |
 * | time                        | `HH:MM:SS`, with a fraction only when it is not zero                 |
 * | uuid                        | the string in lower case                                             |
 * | smallint, int, long, double | the number                                                           |
 * | bigint, boolean             | the value                                                            |
 * | decimal                     | plain digits with exactly the type's scale                           |
 * | datetime                    | epoch milliseconds; ISO text in UTC only for a finer stored instant  |
 * | bytes                       | a latin1 string, one character a byte                                |
 * | json, any list              | JSON text, which a database may have reformatted                     |
 */
export type Stored = string | number | bigint | boolean | null;

/** The type of a list's elements. Any other type is its own. */
export function elementType(type: ValueType): ValueType {
  if (!type.array) return type;
  const element = { ...type };
  delete element.array;
  delete element.dbType;
  return element;
}
