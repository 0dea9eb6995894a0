import { QueryError } from '../errors/errors';
import type { ExpressionNode } from './expression-node';

export const MAX_EXPRESSION_DEPTH = 100;
export const MAX_EXPRESSION_SIZE = 20_000;

/** A node with the measures that keep its tree within the limits. A shared subtree counts at each use. */
export interface Recorded<Node extends ExpressionNode = ExpressionNode> {
  readonly node: Node;
  readonly depth: number;
  readonly size: number;
}

/** Only a stand-in answers to this, and no parsed input can hold a function or a symbol. */
export const RECORDED = Symbol('recorded');

export function recordedBy(value: unknown): Recorded | undefined {
  return typeof value === 'function' ? (value as { [RECORDED]?: Recorded })[RECORDED] : undefined;
}

export function leaf<Node extends ExpressionNode>(node: Node): Recorded<Node> {
  return { node, depth: 1, size: 1 };
}

export function branch<Node extends ExpressionNode>(
  node: Node,
  children: readonly Pick<Recorded, 'depth' | 'size'>[],
): Recorded<Node> {
  let depth = 1;
  let size = 1;
  for (const child of children) {
    depth = Math.max(depth, child.depth + 1);
    size += child.size;
  }
  if (depth > MAX_EXPRESSION_DEPTH) throw tooDeep();
  if (size > MAX_EXPRESSION_SIZE) {
    throw new QueryError(
      'limitExceeded',
      `An expression has more than ${MAX_EXPRESSION_SIZE} parts. Use in([...]) in place of a long chain of or().`,
    );
  }
  return { node, depth, size };
}

export function tooDeep(): QueryError {
  return new QueryError(
    'limitExceeded',
    `An expression is nested more than ${MAX_EXPRESSION_DEPTH} levels deep. Flatten it, or split the query.`,
  );
}

/** An object literal, from any realm. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
