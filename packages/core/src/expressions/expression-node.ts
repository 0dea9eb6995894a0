/**
 * What a lambda did to its stand-in, recorded with no knowledge of the model. Conventions bind it to a
 * table's columns, and queries to an entity's properties.
 */
export type ExpressionNode = ParameterNode | MemberNode | CallNode | LambdaNode | ValueNode | FragmentNode;

/** A lambda's own argument, told from others by identity. */
export interface ParameterNode {
  readonly kind: 'parameter';
}

export interface MemberNode {
  readonly kind: 'member';
  readonly target: ExpressionNode;
  readonly name: string;
}

/** `target.operator(...operands)`. */
export interface CallNode {
  readonly kind: 'call';
  readonly target: ExpressionNode;
  readonly operator: string;
  readonly operands: readonly ExpressionNode[];
}

export interface LambdaNode {
  readonly kind: 'lambda';
  readonly parameters: readonly ParameterNode[];
  readonly body: ExpressionNode;
}

/** A value from the caller, not yet checked against any type. */
export interface ValueNode {
  readonly kind: 'value';
  readonly value: unknown;
}

/** A `sql` fragment: trusted text around operands. */
export interface FragmentNode {
  readonly kind: 'fragment';
  readonly parts: readonly (string | { readonly identifier: readonly string[] } | ExpressionNode)[];
}
