import { QueryError } from '../../errors/errors';
import type { CallNode, ExpressionNode, FragmentNode } from '../../expressions/expression-node';
import { droppedCondition } from '../../expressions/record';
import * as tree from '../../sql/tree';
import { definitionOf } from '../definition';
import { type Bound, labelOf, type Scope } from './bound';
import { collectionOperator, groupOperator, isCollectionOperator, queryCollection } from './collections';
import { bindMember } from './members';
import { objectOperator } from './object-operators';
import { asCondition, asScalar, naturalParameter } from './operands';
import { scalarOperator } from './scalar-operators';

export function bind(node: ExpressionNode, scope: Scope): Bound {
  switch (node.kind) {
    case 'parameter': {
      const bound = scope.variables(node);
      if (bound) return bound;
      throw new QueryError('standInMisused', 'A stand-in was used outside the lambda that it was given to.');
    }
    case 'member':
      return bindMember(bind(node.target, scope), node.name);
    case 'call':
      return bindCall(node, scope);
    case 'value': {
      const definition = definitionOf(node.value);
      return definition ? queryCollection(definition, scope) : { kind: 'constant', value: node.value };
    }
    case 'fragment':
      return { kind: 'untyped', parts: fragmentParts(node, (operand) => bind(operand, scope)) };
    case 'shape':
      return {
        kind: 'shape',
        array: false,
        fields: new Map(node.fields.map(([name, field]) => [name, bind(field, scope)])),
      };
    case 'list':
      return {
        kind: 'shape',
        array: true,
        fields: new Map(node.items.map((item, i) => [String(i), bind(item, scope)])),
      };
    case 'lambda':
      throw new QueryError('invalidOperand', 'A function was given where a value belongs.');
  }
}

export function bindLambda(node: ExpressionNode | undefined, values: readonly Bound[], scope: Scope): Bound {
  return bind(lambdaOf(node).body, inside(node, values, scope));
}

export function bindPredicate(
  node: ExpressionNode | undefined,
  values: readonly Bound[],
  scope: Scope,
): tree.Expression {
  const inner = inside(node, values, scope);
  const { body, unused } = lambdaOf(node);
  for (const member of unused) {
    const bound = bind(member, inner);
    if (bound.kind === 'scalar' && tree.isScalar(bound.sql.type, 'boolean'))
      throw droppedCondition('A predicate', bound.label);
  }
  return asCondition(bind(body, inner));
}

export function lambdaOf(node: ExpressionNode | undefined): ExpressionNode & { kind: 'lambda' } {
  if (node?.kind === 'lambda') return node;
  throw new QueryError('invalidArgument', 'A lambda was expected, such as (x) => x.name.');
}

export function inside(
  node: ExpressionNode | undefined,
  values: readonly Bound[],
  { context, variables }: Scope,
): Scope {
  const { parameters } = lambdaOf(node);
  return { context, variables: (parameter) => values[parameters.indexOf(parameter)] ?? variables(parameter) };
}

export function fragmentParts(
  { parts }: FragmentNode,
  bindOperand: (node: ExpressionNode) => Bound,
): tree.RawPart[] {
  return parts.flatMap((part): readonly tree.RawPart[] => {
    if (typeof part === 'string' || 'identifier' in part) return [part];
    const operand = bindOperand(part);
    if (operand.kind === 'untyped') return operand.parts;
    return [
      operand.kind === 'constant'
        ? naturalParameter(operand.value, 'A value in a sql fragment')
        : asScalar(operand).sql,
    ];
  });
}

function bindCall(call: CallNode, scope: Scope): Bound {
  const target = bind(call.target, scope);
  switch (target.kind) {
    case 'collection':
      return collectionOperator(target, call, scope);
    case 'group':
      return groupOperator(target, call, scope);
    case 'entity':
    case 'owned':
    case 'shape':
      return objectOperator(target, call, scope);
    case 'constant':
      return applyToScalar(asScalar(target), call, scope);
    default:
      return applyToScalar(target, call, scope);
  }
}

function applyToScalar(target: Bound, call: CallNode, scope: Scope): Bound {
  const { context, variables } = scope;
  const holdsMany = target.kind === 'scalar' && (target.sql.type.array || target.sql.type.kind === 'json');
  if (holdsMany && isCollectionOperator(call.operator)) {
    const origin = { kind: 'elements', list: call.target, variables } as const;
    return collectionOperator({ kind: 'collection', context, origin, steps: [] }, call, scope);
  }
  const operands = call.operands.map((operand) => {
    const bound = bind(operand, scope);
    if (operand.kind !== 'value' || bound.kind !== 'constant') return bound;
    return { ...bound, takeSlot: context.planning.parameters?.slotFor(operand) };
  });
  try {
    return scalarOperator(target, call.operator, operands, context);
  } catch (error) {
    // The SQL tree knows types but no names.
    if (!(error instanceof QueryError) || error.code !== 'invalidOperand') throw error;
    throw new QueryError(error.code, `In ${call.operator}() on ${labelOf(target)}: ${error.message}`);
  }
}
