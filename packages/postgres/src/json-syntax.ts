import {
  atom,
  Binding,
  call,
  elementType,
  infix,
  onlyWhen,
  predicate,
  type JsonKind,
  type JsonSyntax,
  type ScalarSyntax,
  type SqlText,
  type tree,
  type ValueType,
} from '@keyweave/core/driver';
import { castType, isNativeArray } from './column-types';
import { byCodePoint, castTo } from './sql-types';

/** A function takes at most 100 arguments. */
const PAIRS_PER_OBJECT = 50;

export class PostgresJsonSyntax implements JsonSyntax {
  constructor(private readonly scalars: ScalarSyntax) {}

  document(value: SqlText, type: ValueType): SqlText {
    return (type.dbType ?? 'jsonb').toLowerCase() === 'jsonb' ? value : castTo(value, 'jsonb');
  }

  holds(document: SqlText, path: tree.JsonPath, kind: JsonKind): SqlText {
    return predicate(call('jsonb_typeof', this.follow(document, path)), '=', `'${kind}'`);
  }

  member(document: SqlText, path: tree.JsonPath, type: ValueType): SqlText {
    if (isNativeArray(type)) {
      const item = this.member(atom('item'), [], elementType(type));
      const items = `SELECT ${item.text} FROM jsonb_array_elements(${this.follow(document, path).text}) AS item`;
      return onlyWhen(this.holds(document, path, 'array'), call('ARRAY', items));
    }
    if (type.array || type.kind === 'json') return call('nullif', this.follow(document, path), "'null'");
    const text =
      path.length === 0
        ? infix(document, '#>>', atom("'{}'"), Binding.Other)
        : infix(
            this.follow(document, path.slice(0, -1)),
            '->>',
            this.step(path[path.length - 1]),
            Binding.Other,
          );
    if (type.kind === 'string') return byCodePoint(text);
    return type.kind === 'bytes' ? call('decode', text, "'hex'") : castTo(text, castType(type));
  }

  fromText(text: SqlText): SqlText {
    return castTo(text, 'jsonb');
  }

  fromValue(value: SqlText, type: ValueType): SqlText {
    if (isNativeArray(type)) {
      const item = this.fromValue(atom('item'), elementType(type));
      const items = `SELECT ${item.text} FROM unnest(${value.text}) AS item`;
      return onlyWhen(predicate(value, 'IS NOT NULL'), call('to_jsonb', call('ARRAY', items)));
    }
    if (type.array || type.kind === 'json') return this.document(value, type);
    switch (type.kind) {
      case 'decimal':
        return castTo(type.scale === undefined ? value : call('round', value, type.scale), 'text');
      case 'bigint':
        return castTo(value, 'text');
      case 'datetime':
        return call('to_char', value, `'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'`);
      case 'bytes':
        return call('encode', value, "'hex'");
      default:
        return value;
    }
  }

  set(document: SqlText, entries: readonly (readonly [string, SqlText])[]): SqlText {
    let result = document;
    for (let start = 0; start < entries.length; start += PAIRS_PER_OBJECT) {
      const pairs = entries
        .slice(start, start + PAIRS_PER_OBJECT)
        .flatMap(([key, value]) => [this.step(key), value]);
      result = infix(result, '||', call('jsonb_build_object', ...pairs), Binding.Other);
    }
    return result;
  }

  comparable(value: SqlText, type: ValueType): SqlText {
    return isNativeArray(type) ? value : this.document(value, type);
  }

  length(list: SqlText, listType: ValueType): SqlText {
    return isNativeArray(listType)
      ? call('cardinality', list)
      : call('jsonb_array_length', this.array(list, listType));
  }

  elements(list: SqlText, listType: ValueType, alias: string): string {
    const rows = isNativeArray(listType)
      ? call('unnest', list)
      : call('jsonb_array_elements', this.array(list, listType));
    return `${rows.text} WITH ORDINALITY AS ${alias} (value, place)`;
  }

  element(alias: string, listType: ValueType): SqlText {
    const value = atom(`${alias}.value`);
    return isNativeArray(listType) ? value : this.member(value, [], elementType(listType));
  }

  position(alias: string): SqlText {
    return atom(`${alias}.place`);
  }

  contains(list: SqlText, listType: ValueType, element: SqlText): SqlText | undefined {
    return isNativeArray(listType) ? predicate(element, '=', call('ANY', list)) : undefined;
  }

  private array(list: SqlText, listType: ValueType): SqlText {
    return listType.array ? this.document(list, listType) : list;
  }

  private follow(document: SqlText, path: tree.JsonPath): SqlText {
    return path.reduce((value, step) => infix(value, '->', this.step(step), Binding.Other), document);
  }

  private step(step: string | number): SqlText {
    return atom(typeof step === 'number' ? String(step) : this.scalars.stringLiteral(step));
  }
}
