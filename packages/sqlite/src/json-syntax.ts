import {
  atom,
  Binding,
  call,
  cast,
  elementType,
  infix,
  jsonPathText,
  onlyWhen,
  predicate,
  type tree,
  type JsonKind,
  type JsonSyntax,
  type ScalarSyntax,
  type SqlText,
  type ValueType,
} from '@keyweave/core/driver';

const JSON_TYPES: Record<JsonKind, string> = {
  string: "= 'text'",
  number: "IN ('integer', 'real')",
  boolean: "IN ('true', 'false')",
  array: "= 'array'",
};

function isJson(type: ValueType): boolean {
  return type.array === true || type.kind === 'json';
}

/** What `->>` or `json_each` gives for a scalar's JSON form, as its column would hold it. */
export function fromJsonScalar(value: SqlText, type: ValueType): SqlText {
  if (type.kind === 'bytes') return call('unhex', value);
  if (type.kind === 'bigint') return cast(value, 'INTEGER');
  return type.kind === 'double' ? cast(value, 'REAL') : value;
}

export class SqliteJsonSyntax implements JsonSyntax {
  constructor(private readonly scalars: ScalarSyntax) {}

  document(value: SqlText): SqlText {
    return value;
  }

  holds(document: SqlText, path: tree.JsonPath, kind: JsonKind): SqlText {
    const type =
      path.length === 0 ? call('json_type', document) : call('json_type', document, this.path(path));
    return predicate(type, JSON_TYPES[kind]);
  }

  member(document: SqlText, path: tree.JsonPath, type: ValueType): SqlText {
    const member = infix(document, isJson(type) ? '->' : '->>', this.path(path), Binding.Other);
    return isJson(type) ? call('nullif', member, "'null'") : fromJsonScalar(member, type);
  }

  fromText(text: SqlText): SqlText {
    return call('json', text);
  }

  fromValue(value: SqlText, type: ValueType): SqlText {
    if (isJson(type)) return this.fromText(value);
    switch (type.kind) {
      case 'boolean':
        return this.fromText(atom(`CASE ${value.text} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`));
      case 'bigint':
      case 'decimal':
        return cast(value, 'TEXT');
      case 'bytes':
        return onlyWhen(predicate(value, 'IS NOT NULL'), call('lower', call('hex', value)));
      default:
        return value;
    }
  }

  set(document: SqlText, entries: readonly (readonly [string, SqlText])[]): SqlText {
    return call('json_set', document, ...entries.flatMap(([key, value]) => [this.path([key]), value]));
  }

  comparable(value: SqlText): SqlText {
    return call('kw_json_canonical', value);
  }

  length(list: SqlText): SqlText {
    return call('json_array_length', list);
  }

  elements(list: SqlText, _listType: ValueType, alias: string): string {
    return `${call('json_each', list).text} AS ${alias}`;
  }

  element(alias: string, listType: ValueType): SqlText {
    const [value, type] = [`${alias}.value`, `${alias}.type`];
    if (listType.kind !== 'json') return fromJsonScalar(atom(value), elementType(listType));
    // `json_each` gives a scalar as an SQL value, which has to be made JSON again.
    return atom(
      `CASE WHEN ${type} IN ('object', 'array') THEN ${value} WHEN ${type} IN ('true', 'false') THEN ${type} ` +
        `WHEN ${type} <> 'null' THEN json_quote(${value}) END`,
    );
  }

  position(alias: string): SqlText {
    return atom(`${alias}.key`);
  }

  private path(path: tree.JsonPath): SqlText {
    return atom(this.scalars.stringLiteral(jsonPathText(path)));
  }
}
