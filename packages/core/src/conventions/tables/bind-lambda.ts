import { KeyweaveError } from '../../errors/errors';
import type { CallNode, ExpressionNode, FragmentNode, LambdaNode } from '../../expressions/expression-node';
import type { RowExpression, RowOperator } from '../../model/row-expression';
import type { DraftProperty, DraftType } from '../draft';
import { findNavigation, findOwned, findProperty } from '../draft-types';
import { isRequiredWithin } from '../properties/generation';
import { type Bound, boundCondition, literal, orNull, refuse, widerOf } from './bound';
import { allOf, anyOf, operation } from './row-expressions';

export interface BindingScope {
  readonly type: DraftType;
  /** The path of the owned value that the lambda's parameter stands for, ending in a dot. */
  readonly scope: string;
  columnOf(property: DraftProperty): RowExpression;
}

const COMPARISONS = ['gt', 'gte', 'lt', 'lte'];
const TEXT_TESTS = ['startsWith', 'endsWith', 'contains', 'like'];
const ARITHMETIC = ['add', 'subtract', 'multiply', 'divide', 'modulo'];
const TEXT: Pick<Bound, 'type'> = { type: { kind: 'string' } };

/** Binds a recorded condition to one row's columns. Throws a `KeyweaveError` whose message ends a sentence. */
export function bindLambda(lambda: LambdaNode, scope: BindingScope): RowExpression {
  const binder = new Binder(scope);
  // A boolean member that `&&` dropped is no call, so recording could not tell it from one merely read.
  const dropped = lambda.unused?.find((node) => binder.propertyAt(node)?.codec?.type.kind === 'boolean');
  if (dropped) refuse(`leaves '${dropped.name}' out of its result. Write a.and(b) in place of a && b`);
  return binder.condition(lambda.body, false);
}

class Binder {
  constructor(private readonly scope: BindingScope) {}

  /**
   * `exact` asks for true or false, as a query would give. Otherwise a comparison with null may stay unknown,
   * which a check lets pass.
   */
  condition(node: ExpressionNode, exact: boolean): RowExpression {
    const bound = this.value(node, exact);
    if (bound.condition || !bound.type) return bound.expression;
    if (bound.type.kind !== 'boolean' || bound.type.array)
      refuse('is no condition. Compare the value with an operator such as eq()');
    return this.equal(bound, literal(true, {}));
  }

  propertyAt(node: ExpressionNode): DraftProperty | undefined {
    const { type } = this.scope;
    const path = this.pathOf(node);
    if (path === undefined) return undefined;
    const [first, ...rest] = path.split('.');
    const navigation = findNavigation(type, first);
    if (navigation?.kind !== 'principal' || !navigation.relationship) return findProperty(type, path);
    // The key of a principal is in this row too.
    const { principalKey, foreignKey } = navigation.relationship;
    return foreignKey[principalKey.findIndex(({ name }) => name === rest.join('.'))];
  }

  private pathOf(node: ExpressionNode): string | undefined {
    if (node.kind !== 'member') return undefined;
    if (node.target.kind === 'parameter') return this.scope.scope + node.name;
    const above = this.pathOf(node.target);
    return above && `${above}.${node.name}`;
  }

  private value(node: ExpressionNode, exact = true, like: Partial<Bound> = {}): Bound {
    if (node.kind === 'value') return literal(node.value, like);
    if (node.kind === 'call') return this.call(node, exact);
    if (node.kind === 'fragment') return { expression: this.fragment(node), nullable: false };
    const property = this.propertyAt(node);
    if (!property)
      return refuse(`uses ${this.pathOf(node) ?? 'something'}, which is no column of the class's own row`);
    if (!property.codec) throw new KeyweaveError('alreadyReported', '');
    return {
      expression: this.scope.columnOf(property),
      type: property.codec.type,
      converter: property.settings.get('converter'),
      nullable: !isRequiredWithin(property),
    };
  }

  private fragment({ parts }: FragmentNode): RowExpression {
    return {
      kind: 'sql',
      parts: parts.map((part) => {
        if (typeof part === 'string') return part;
        if (!('identifier' in part)) return this.value(part).expression;
        return part.identifier.length === 1
          ? { kind: 'column', name: part.identifier[0] }
          : refuse('has a qualified sql.id(), where only a column can stand');
      }),
    };
  }

  private call(node: CallNode, exact: boolean): Bound {
    const { target, operands } = node;
    const operator = node.operator as RowOperator | 'between';
    const [first] = operands;
    const withNull = first?.kind === 'value' && first.value === null;
    if (operator === 'and' || operator === 'or') {
      return boundCondition(
        operation(operator, ...[target, ...operands].map((each) => this.condition(each, exact))),
      );
    }
    if (operator === 'not') return boundCondition(operation('not', this.condition(target, true)));
    if (operator === 'isNull' || (operator === 'eq' && withNull))
      return boundCondition(this.nullTest(target, 'isNull'));
    if (operator === 'isNotNull' || (operator === 'ne' && withNull))
      return boundCondition(this.nullTest(target, 'isNotNull'));

    const left = this.value(target);
    const operand = (position: number, like: Partial<Bound> = left): Bound =>
      operands[position]
        ? this.value(operands[position], true, like)
        : refuse(`calls ${operator}() with too few arguments`);
    const compare = (name: RowOperator, right: Bound): RowExpression => {
      const test = operation(name, left.expression, right.expression);
      return exact
        ? (allOf([test, ...[left, right].map((side) => orNull(side, 'isNotNull'))]) as RowExpression)
        : test;
    };
    if (left.type?.array || left.type?.kind === 'json')
      refuse(`calls ${operator}() on JSON or a list. Use the sql tag for that`);
    if (operator === 'eq') return boundCondition(this.equal(left, operand(0)));
    if (operator === 'ne') return boundCondition(this.unequal(left, operand(0)));
    if (operator === 'in') return boundCondition(this.oneOf(left, first));
    if (operator === 'between')
      return boundCondition(operation('and', compare('gte', operand(0)), compare('lte', operand(1))));
    if (COMPARISONS.includes(operator)) return boundCondition(compare(operator, operand(0)));
    if (operator === 'coalesce') {
      const fallback = operand(0);
      return {
        ...left,
        expression: operation(operator, left.expression, fallback.expression),
        nullable: left.nullable && fallback.nullable,
      };
    }
    if (ARITHMETIC.includes(operator)) {
      const right = operand(0, left.type?.kind === 'decimal' ? { type: { kind: 'decimal' } } : {});
      const expression = operation(operator, left.expression, right.expression);
      return { expression, type: widerOf(operator, left, right), nullable: left.nullable || right.nullable };
    }
    if (![...TEXT_TESTS, 'lower', 'upper', 'length'].includes(operator))
      refuse(`calls ${operator}(), which a table cannot evaluate. Use the sql tag for it`);
    if (left.type && left.type.kind !== 'string')
      refuse(`calls ${operator}() on a value of type ${left.type.kind}, and not on text`);
    if (TEXT_TESTS.includes(operator)) return boundCondition(compare(operator, operand(0, TEXT)));
    const type = operator === 'length' ? ({ kind: 'int' } as const) : TEXT.type;
    return { expression: operation(operator, left.expression), type, nullable: left.nullable };
  }

  /** A reference is null when its foreign key is, and an owned value when a member that it needs is. */
  private nullTest(node: ExpressionNode, test: 'isNull' | 'isNotNull'): RowExpression {
    const path = this.pathOf(node) ?? '';
    const navigation = findNavigation(this.scope.type, path);
    const relationship = navigation?.kind === 'principal' ? navigation.relationship : undefined;
    const owned = findOwned(this.scope.type, path);
    const parts = relationship
      ? relationship.foreignKey.filter(
          (part, position) =>
            !isRequiredWithin(part) || (position === 0 && relationship.clearable.length === 0),
        )
      : owned?.properties.filter((member) => isRequiredWithin(member, owned)).slice(0, 1);
    if (!parts?.length) return operation(test, this.value(node).expression);
    const tests = parts.map((part) => operation(test, this.scope.columnOf(part)));
    return (test === 'isNull' ? anyOf(tests) : allOf(tests)) as RowExpression;
  }

  private equal(left: Bound, right: Bound): RowExpression {
    const sides = [left, right];
    const same = allOf([
      operation('eq', left.expression, right.expression),
      ...sides.map((side) => orNull(side, 'isNotNull')),
    ]);
    const bothNull =
      left.nullable && right.nullable ? allOf(sides.map((side) => orNull(side, 'isNull'))) : undefined;
    return anyOf([same, bothNull]) as RowExpression;
  }

  private unequal(left: Bound, right: Bound): RowExpression {
    if (left.nullable && right.nullable) return operation('not', this.equal(left, right));
    return anyOf([
      operation('ne', left.expression, right.expression),
      orNull(left, 'isNull'),
      orNull(right, 'isNull'),
    ]) as RowExpression;
  }

  private oneOf(left: Bound, list: ExpressionNode | undefined): RowExpression {
    if (list?.kind === 'list')
      return anyOf(list.items.map((item) => this.oneOrNull(left, item))) as RowExpression;
    const given = list?.kind === 'value' ? list.value : undefined;
    const values =
      typeof given === 'object' && given !== null && Symbol.iterator in given
        ? [...(given as Iterable<unknown>)]
        : [];
    if (values.length === 0) refuse('calls in() with no list of values');
    const present = values.filter((value) => value !== null).map((value) => literal(value, left).expression);
    const among =
      present.length > 0
        ? allOf([operation('in', left.expression, ...present), orNull(left, 'isNotNull')])
        : undefined;
    return anyOf([
      among,
      present.length < values.length ? operation('isNull', left.expression) : undefined,
    ]) as RowExpression;
  }

  private oneOrNull(left: Bound, item: ExpressionNode): RowExpression {
    const isNull = item.kind === 'value' && item.value === null;
    return isNull ? operation('isNull', left.expression) : this.equal(left, this.value(item, true, left));
  }
}
