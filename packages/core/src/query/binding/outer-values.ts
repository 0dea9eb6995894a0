import type { ExpressionNode } from '../../expressions/expression-node';
import { definitionOf } from '../definition';
import type { Bound, Collection, Variables } from './bound';

/** What a collection's lambdas use of the queries around it. */
export function outerValuesOf({ origin, steps }: Collection): Bound[] {
  const found = steps.flatMap(({ step, variables }) => usedIn(step.operands, variables));
  return origin.kind === 'elements' ? [...usedIn([origin.list], origin.variables), ...found] : found;
}

function usedIn(roots: readonly ExpressionNode[], variables: Variables): Bound[] {
  const nodes = new Set(roots);
  for (const node of nodes) for (const child of childrenOf(node)) nodes.add(child);
  return [...nodes].flatMap((node) => (node.kind === 'parameter' ? (variables(node) ?? []) : []));
}

function childrenOf(node: ExpressionNode): readonly ExpressionNode[] {
  switch (node.kind) {
    case 'parameter':
      return [];
    case 'member':
      return [node.target];
    case 'call':
      return [node.target, ...node.operands];
    case 'lambda':
      return [node.body, ...node.unused];
    case 'shape':
      return node.fields.map(([, field]) => field);
    case 'list':
      return node.items;
    case 'fragment':
      return node.parts.filter((part) => typeof part !== 'string' && 'kind' in part);
    case 'value':
      return definitionOf(node.value)?.steps.flatMap(({ operands }) => operands) ?? [];
  }
}
