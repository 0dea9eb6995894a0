import { storedToJsonText } from '../../values/json-form';
import type { ValueType } from '../../values/value-type';
import * as tree from '../tree';
import type { JsonKind } from './json-syntax';
import type { Rendering } from './rendering';
import { Binding, call, infix, onlyWhen, type SqlText } from './sql-text';

function jsonKindOf(type: ValueType): JsonKind | undefined {
  if (type.array) return 'array';
  if (type.kind === 'json') return undefined;
  if (type.kind === 'boolean') return 'boolean';
  return tree.isNumeric(type) && type.kind !== 'bigint' && type.kind !== 'decimal' ? 'number' : 'string';
}

function documentOf(node: tree.Expression, r: Rendering): SqlText {
  return r.compiler.json.document(r.sql(node), node.type);
}

export function renderJsonMember({ target, path, type, checked }: tree.JsonMember, r: Rendering): SqlText {
  const { json } = r.compiler;
  const document = documentOf(target, r);
  const member = json.member(document, path, type);
  if (!checked) return member;
  // Some databases take a value that is no array for an array of one.
  const conditions = path.flatMap((step, index) =>
    step === 0 ? [json.holds(document, path.slice(0, index), 'array')] : [],
  );
  const kind = jsonKindOf(type);
  if (kind) conditions.push(json.holds(document, path, kind));
  if (conditions.length === 0) return member;
  return onlyWhen(
    conditions.reduce((left, right) => infix(left, 'AND', right, Binding.And)),
    member,
  );
}

export function renderJsonSet({ target, entries }: tree.JsonSet, r: Rendering): SqlText {
  const { json } = r.compiler;
  const document = documentOf(target, r);
  const inJson = (value: tree.Expression): SqlText =>
    tree.isValue(value)
      ? json.fromText(r.value(value, tree.STRING, (stored) => storedToJsonText(value.type, stored)))
      : json.fromValue(r.sql(value), value.type);
  return json.set(
    target.nullable ? call('coalesce', document, "'{}'") : document,
    entries.map(({ key, value }) => [key, inJson(value)]),
  );
}

/** A list, or JSON that counts as null unless it is an array. */
export function renderList(list: tree.Expression, r: Rendering): SqlText {
  if (list.type.array) return r.sql(list);
  const document = documentOf(list, r);
  return onlyWhen(r.compiler.json.holds(document, [], 'array'), document);
}

export function renderListContains({ list, element }: tree.ListContains, r: Rendering): SqlText {
  const { json } = r.compiler;
  const source = tree.elements(list, 'element');
  const value = tree.elementValue(source);
  const direct = json.contains?.(r.sql(list), list.type, r.against(element, value));
  if (direct) return direct;
  return r.sql(
    tree.exists(tree.select({ columns: [], from: source, where: tree.compare('eq', value, element) })),
  );
}
