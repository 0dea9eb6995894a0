/**
 * What a lambda did to its stand-in, recorded with no knowledge of the model. Conventions bind it to a
 * table's columns, and queries to an entity's properties.
 */
export type ExpressionNode =
  ParameterNode | MemberNode | CallNode | LambdaNode | ValueNode | FragmentNode | ShapeNode | ListNode;

/** A lambda's own argument, told from others by identity. */
export interface ParameterNode {
  readonly kind: 'parameter';
}

export interface MemberNode {
  readonly kind: 'member';
  readonly target: ExpressionNode;
  readonly name: string;
}

/** `target.operator(...operands)`. A chain of `and`, or of `or`, is one call with many operands. */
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
  /** Members that were read and then dropped, as `a.active && b` drops `a.active`. */
  readonly unused: readonly MemberNode[];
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

/** An object literal that a lambda returned. */
export interface ShapeNode {
  readonly kind: 'shape';
  readonly fields: readonly (readonly [name: string, value: ExpressionNode])[];
}

/** An array that a lambda returned, or an operand that holds expressions. A list of plain values is a value. */
export interface ListNode {
  readonly kind: 'list';
  readonly items: readonly ExpressionNode[];
}
