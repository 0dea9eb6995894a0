import type { ColumnReference, Expression } from './expression';
import type { Query, Source } from './statement';

export type TreeNode = Expression | Source | Query;

/** Members that hold the model or values, and never a node. */
const DATA = new Set(['type', 'types', 'listType', 'elementType', 'rows', 'table', 'column']);

/** Every expression, source and query in a part of the tree, once each. */
export function nodesIn(root: unknown): TreeNode[] {
  const seen = new Set<unknown>([root]);
  const nodes: TreeNode[] = [];
  for (const part of seen) {
    if (typeof part !== 'object' || part === null) continue;
    if ('kind' in part) nodes.push(part as TreeNode);
    for (const [name, member] of Object.entries(part)) {
      if (typeof member === 'object' && !DATA.has(name)) seen.add(member);
    }
  }
  return nodes;
}

/** A copy with other expressions in place of the columns. */
export function replaceColumns(
  root: Expression,
  replace: (column: ColumnReference) => Expression,
): Expression {
  const copy = (part: unknown): unknown => {
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map(copy);
    if ('kind' in part && part.kind === 'column') return replace(part as ColumnReference);
    return Object.fromEntries(
      Object.entries(part).map(([name, member]) => [name, DATA.has(name) ? member : copy(member)]),
    );
  };
  return copy(root) as Expression;
}
