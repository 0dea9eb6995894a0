import type { ExpressionNode, FragmentNode } from '../expressions/expression-node';
import type { AnyClass, EntityType } from '../model/entity-model';
import type { IgnoredFilters } from '../tracking/entry';

/** One call in a chain, on a query or on a collection inside a lambda. */
export interface Step {
  readonly operator: string;
  readonly operands: readonly ExpressionNode[];
}

/** A navigation to load, by name, with what to do to its rows. Its own includes are among the steps. */
export interface Include {
  readonly name: string;
  readonly subtype?: AnyClass;
  readonly steps: readonly Step[];
}

/** All that a query's calls said, not yet checked against the model. */
export interface QueryDefinition {
  readonly type: EntityType;
  readonly steps: readonly Step[];
  readonly ignored: IgnoredFilters;
  readonly from?: FragmentNode;
  /** Left to the kind of result when absent. */
  readonly tracking?: boolean;
  readonly lock?: { readonly mode: 'share' | 'update'; readonly skipLocked?: boolean };
}

export const DEFINITION = Symbol('definition');

export function definitionOf(value: unknown): QueryDefinition | undefined {
  return (value as { [DEFINITION]?: QueryDefinition } | null | undefined)?.[DEFINITION];
}

export function valueStep(operator: string, value: unknown): Step {
  return { operator, operands: [{ kind: 'value', value }] };
}

/** The caller's own value at this place, when it is no expression. */
export function valueAt({ operands }: Step, index: number = 0): unknown {
  const operand = operands.at(index);
  return operand?.kind === 'value' ? operand.value : undefined;
}
