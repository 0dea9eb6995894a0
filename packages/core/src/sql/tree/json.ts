import { textProblem } from '../../values/text-rules';
import { elementType as elementTypeOf, type ValueType } from '../../values/value-type';
import type { Expression, JsonPath, JsonSet } from './expression';
import type { ElementsSource } from './statement';
import { BOOLEAN, INT, invalidOperand, JSON_VALUE, LONG, requireCommonType } from './types';

const MAX_INDEX = 2 ** 31 - 1;

function member(target: Expression, path: JsonPath, type: ValueType, checked: boolean): Expression {
  for (const step of path) {
    const valid =
      typeof step === 'string'
        ? !textProblem(step)
        : Number.isInteger(step) && step >= 0 && step <= MAX_INDEX;
    if (!valid) throw invalidOperand('Each step of a JSON path must be a key, or an index from 0.');
  }
  if (target.kind === 'jsonMember') {
    return member(target.target, [...target.path, ...path], type, checked || target.checked);
  }
  return { kind: 'jsonMember', target, path, checked, type, nullable: true };
}

/** A value of any type that was stored in its JSON form. A missing key and JSON's null are both null. */
export function jsonMember(target: Expression, path: JsonPath, type: ValueType): Expression {
  return member(target, path, type, false);
}

/**
 * A value in JSON of no known shape, as a `string`, `double`, `boolean` or `json`. It is null when the path
 * leads to nothing, to null or to another JSON type, so that 5 never equals '5'.
 */
export function jsonPath(target: Expression, path: JsonPath, type: ValueType = JSON_VALUE): Expression {
  return member(target, path, type, true);
}

/** The object with these keys set to the values' JSON forms. Null counts as an empty object. */
export function jsonSet(target: Expression, entries: JsonSet['entries']): Expression {
  return { kind: 'jsonSet', target, entries, type: target.type, nullable: false };
}

/** Of a list, or of JSON that is an array. */
export function listLength(list: Expression): Expression {
  return { kind: 'listLength', list, type: INT, nullable: list.nullable };
}

/** Whether a list of scalars holds the element. False or null when either is null. */
export function listContains(list: Expression, element: Expression): Expression {
  requireCommonType([elementTypeOf(list.type), element.type]);
  return { kind: 'listContains', list, element, type: BOOLEAN, nullable: list.nullable || element.nullable };
}

/** The elements of a list, or those of a JSON array as `json`, to be read with `jsonMember`. */
export function elements(list: Expression, alias: string): ElementsSource {
  return {
    kind: 'elements',
    list,
    alias,
    elementType: list.type.array ? elementTypeOf(list.type) : JSON_VALUE,
  };
}

export function elementValue({ alias, list, elementType }: ElementsSource): Expression {
  return {
    kind: 'element',
    part: 'value',
    source: alias,
    listType: list.type,
    type: elementType,
    nullable: true,
  };
}

/** Ascends with the element's place in its list. */
export function elementPosition({ alias, list }: ElementsSource): Expression {
  return {
    kind: 'element',
    part: 'position',
    source: alias,
    listType: list.type,
    type: LONG,
    nullable: false,
  };
}
