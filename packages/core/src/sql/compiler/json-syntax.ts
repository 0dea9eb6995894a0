import type { ValueType } from '../../values/value-type';
import type { JsonPath } from '../tree';
import type { SqlText } from './sql-text';

/** How a value is written in JSON. */
export type JsonKind = 'string' | 'number' | 'boolean' | 'array';

/** One database's JSON and lists. Values sit in JSON as `storedToJson` puts them. */
export interface JsonSyntax {
  /** A column of JSON, ready for the other methods. */
  document(value: SqlText, type: ValueType): SqlText;
  /** Whether the path leads to this kind of value. */
  holds(document: SqlText, path: JsonPath, kind: JsonKind): SqlText;
  /** The value at the path, as a column of this type would hold it. Null for JSON's null. */
  member(document: SqlText, path: JsonPath, type: ValueType): SqlText;
  /** JSON text as a value for `set`. */
  fromText(text: SqlText): SqlText;
  /** What a column of this type holds as a value for `set`. */
  fromValue(value: SqlText, type: ValueType): SqlText;
  set(document: SqlText, entries: readonly (readonly [key: string, value: SqlText])[]): SqlText;
  /** Equal for equal JSON or lists, whatever their spacing and order of keys. */
  comparable(value: SqlText, type: ValueType): SqlText;
  /** The methods on lists take a list column's type, or `json` for a JSON array. */
  length(list: SqlText, listType: ValueType): SqlText;
  /** A source with a row for each element. */
  elements(list: SqlText, listType: ValueType, alias: string): string;
  element(alias: string, listType: ValueType): SqlText;
  position(alias: string): SqlText;
  /** Where the database has a shorter way than a search through `elements`. */
  contains?(list: SqlText, listType: ValueType, element: SqlText): SqlText | undefined;
}

/** A path in the SQL/JSON path language: `$.lines[0]."unit price"`. */
export function jsonPathText(path: JsonPath): string {
  const steps = path.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return `.${/^[a-z_]\w*$/i.test(step) ? step : JSON.stringify(step)}`;
  });
  return `$${steps.join('')}`;
}
