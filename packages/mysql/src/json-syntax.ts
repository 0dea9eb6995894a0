import {
  atom,
  call,
  cast,
  elementType,
  jsonPathText,
  onlyWhen,
  predicate,
  type JsonKind,
  type JsonSyntax,
  type ScalarSyntax,
  type SqlText,
  type tree,
  type ValueType,
} from '@keyweave/core/driver';
import { byCodePoint, castTo, onMariadb, onMysql } from './sql-types';

const JSON_TYPES: Record<JsonKind, string> = {
  string: "= 'STRING'",
  number: "IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')",
  boolean: "= 'BOOLEAN'",
  array: "= 'ARRAY'",
};

/** MariaDB finds no key that starts with a plain hyphen. */
const [HYPHEN, ESCAPED_HYPHEN] = ['"-', '"\\u002d'];

const LARGEST_PACKET = 1_000_000_000;

function isJson(type: ValueType): boolean {
  return type.array === true || type.kind === 'json';
}

/** Uses only what MySQL, with its JSON type, and MariaDB, where JSON is text, both have. */
export class MysqlJsonSyntax implements JsonSyntax {
  constructor(private readonly scalars: ScalarSyntax) {}

  document(value: SqlText): SqlText {
    return value;
  }

  holds(document: SqlText, path: tree.JsonPath, kind: JsonKind): SqlText {
    return predicate(call('json_type', this.follow(document, path)), JSON_TYPES[kind]);
  }

  member(document: SqlText, path: tree.JsonPath, type: ValueType): SqlText {
    if (isJson(type)) {
      const member = this.follow(document, path);
      return onlyWhen(predicate(call('json_type', member), '<>', "'NULL'"), member);
    }
    // Unless told otherwise, MySQL gives null for more than 512 characters.
    const long = type.kind === 'string' || type.kind === 'bytes' ? ` ${onMysql('RETURNING CHAR')}` : '';
    const text = call('json_value', document, this.path(path) + long);
    switch (type.kind) {
      case 'string':
      case 'uuid':
        return byCodePoint(text);
      case 'boolean':
        return predicate(text, "IN ('1', 'true')");
      case 'bytes':
        // MariaDB overflows when it sizes the result for text of unbounded length.
        return call('unhex', call('left', text, LARGEST_PACKET));
      case 'datetime':
        return castTo(call('replace', text, "'Z'", "''"), type);
      default:
        return castTo(text, type);
    }
  }

  fromText(text: SqlText): SqlText {
    return call('json_extract', text, "'$'");
  }

  fromValue(value: SqlText, type: ValueType): SqlText {
    if (isJson(type)) return this.fromText(value);
    switch (type.kind) {
      case 'boolean':
        return this.fromText(atom(`CASE ${value.text} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`));
      case 'bigint':
      case 'decimal':
      case 'date':
      case 'time':
        return cast(type.kind === 'decimal' ? castTo(value, type) : value, 'CHAR');
      case 'datetime':
        return call('concat', call('left', call('date_format', value, "'%Y-%m-%dT%H:%i:%s.%f'"), 23), "'Z'");
      case 'bytes':
        return call('lower', call('hex', value));
      case 'string':
        // MariaDB would take the result of a JSON function for JSON, and leave it unquoted.
        return this.fromText(call('json_quote', value));
      default:
        return value;
    }
  }

  set(document: SqlText, entries: readonly (readonly [string, SqlText])[]): SqlText {
    return call('json_set', document, ...entries.flatMap(([key, value]) => [this.path([key]), value]));
  }

  /** MySQL compares JSON by value. MariaDB compares its text, which has to be put in one form. */
  comparable(value: SqlText): SqlText {
    return call(onMariadb('json_normalize'), this.fromText(value));
  }

  length(list: SqlText): SqlText {
    return call('json_length', list);
  }

  elements(list: SqlText, _listType: ValueType, alias: string): string {
    return `JSON_TABLE(${list.text}, '$[*]' COLUMNS (place FOR ORDINALITY, value JSON PATH '$')) AS ${alias}`;
  }

  element(alias: string, listType: ValueType): SqlText {
    return this.member(atom(`${alias}.value`), [], elementType(listType));
  }

  position(alias: string): SqlText {
    return atom(`${alias}.place`);
  }

  private follow(document: SqlText, path: tree.JsonPath): SqlText {
    if (path.length === 0) return document;
    // This function compares keys as they are spelled, so the document must have the path's escapes.
    const spellings = [HYPHEN, ESCAPED_HYPHEN].map((text) => this.scalars.stringLiteral(text));
    const respelled = jsonPathText(path).includes(HYPHEN)
      ? call('replace', document, ...spellings)
      : document;
    return call('json_extract', respelled, this.path(path));
  }

  private path(path: tree.JsonPath): string {
    return this.scalars.stringLiteral(jsonPathText(path).replaceAll(HYPHEN, ESCAPED_HYPHEN));
  }
}
