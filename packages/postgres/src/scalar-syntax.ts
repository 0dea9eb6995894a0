import {
  Binding,
  call,
  collate,
  infix,
  predicate,
  ScalarSyntax,
  tree,
  type Column,
  type Rendering,
  type SqlText,
  type Stored,
  type ValueType,
} from '@keyweave/core/driver';
import { castType, isNativeArray } from './column-types';
import { byCodePoint, castTo, escapingBackslashes, sqlType } from './sql-types';

/** LIKE refuses a pattern that ends so. */
const UNPAIRED_LAST_BACKSLASH = String.raw`(?<!\\)(?:\\\\)*\\$`;

function isWideSum(node: tree.Expression): node is tree.Aggregate {
  const kind = node.kind === 'aggregate' && node.name === 'sum' && node.operand?.type.kind;
  return kind === 'long' || kind === 'bigint';
}

function has64Bits({ type }: tree.Expression): boolean {
  return (type.kind === 'long' || type.kind === 'bigint') && type.dbType === undefined;
}

export class PostgresScalarSyntax extends ScalarSyntax {
  override literal(stored: Stored, type: ValueType): string {
    if (stored === null || !isNativeArray(type)) return super.literal(stored, type);
    return this.stringLiteral(this.encoder(type)(stored) as string);
  }

  /** With no statistics the planner would scan and hash the table each time. It cannot hash this form. */
  override comparison(node: tree.Comparison, r: Rendering): SqlText {
    if (!node.lookup || node.left.type.array) return super.comparison(node, r);
    return predicate(r.sql(node.left), '=', `ANY (ARRAY[${r.sql(node.right).text}])`);
  }

  override stringLiteral(text: string): string {
    return escapingBackslashes(super.stringLiteral(text));
  }

  protected override bytesLiteral(hex: string): string {
    return this.stringLiteral(`\\x${hex}`);
  }

  typed(value: SqlText, node: tree.Literal | tree.Parameter): SqlText {
    const { type } = node;
    const evident =
      node.kind === 'literal' &&
      node.value !== null &&
      !type.array &&
      type.dbType === undefined &&
      ['string', 'boolean', 'smallint', 'int'].includes(type.kind);
    return evident ? value : castTo(value, sqlType(type));
  }

  override infers(node: tree.Literal | tree.Parameter, other: ValueType): boolean {
    if (node.type.array || node.type.kind === 'json') return isNativeArray(other);
    // A column may be narrower than its kind, and a value outside its range must not be an error.
    if (tree.isInteger(other) && other.dbType !== undefined) return node.kind === 'literal';
    return super.infers(node, other);
  }

  toDouble(value: SqlText): SqlText {
    return castTo(value, 'double precision');
  }

  exact(text: SqlText): SqlText {
    return byCodePoint(text);
  }

  /** Under "C" only ASCII letters have a case. */
  changeCase(name: 'lower' | 'upper', text: SqlText): SqlText {
    return byCodePoint(call(name, collate(text, '"und-x-icu"')));
  }

  /** An existing column may be an enum, or some other type that has no text functions. */
  protected override text(node: tree.Expression, r: Rendering): SqlText {
    const { dbType = 'text', values } = node.type;
    const isText = values === undefined && /^(?:text|citext|varchar|character varying)\b/i.test(dbType);
    return isText ? r.sql(node) : castTo(r.sql(node), 'text');
  }

  protected override like(text: SqlText, pattern: SqlText): SqlText {
    const [lastEscape, doubled] = [UNPAIRED_LAST_BACKSLASH, '\\&\\\\'].map((part) =>
      this.stringLiteral(part),
    );
    return super.like(text, call('regexp_replace', pattern, lastEscape, doubled));
  }

  protected override alternative(node: tree.Expression, guide: tree.Expression, r: Rendering): SqlText {
    return tree.isNumeric(node.type) ? r.sql(node) : r.against(node, guide);
  }

  /** Two 32-bit operands would give a 32-bit result. */
  protected override arithmeticOperands(
    { left, right, type }: tree.Arithmetic,
    r: Rendering,
  ): [SqlText, SqlText] {
    if (!tree.isInteger(type)) return [r.sql(left), r.sql(right)];
    const widen = (node: tree.Expression): SqlText => castTo(r.untyped(node), 'bigint');
    const beside = (node: tree.Expression): SqlText =>
      node.kind === 'literal' ? r.untyped(node) : r.sql(node);
    if (has64Bits(left)) return [r.sql(left), beside(right)];
    if (has64Bits(right)) return [beside(left), r.sql(right)];
    return right.kind === 'parameter' ? [beside(left), widen(right)] : [widen(left), beside(right)];
  }

  /** A quotient has at least the scale of its dividend. */
  protected decimalQuotient(dividend: SqlText, divisor: SqlText): SqlText {
    const padded = infix(dividend, '+', call('round', 0, 2 * tree.QUOTIENT_SCALE), Binding.Sum);
    return call('round', infix(padded, '/', divisor, Binding.Product), tree.QUOTIENT_SCALE);
  }

  override aggregate(node: tree.Aggregate, r: Rendering): SqlText {
    const { name, operand } = node;
    // The sum of 64-bit integers is a numeric, which would no longer divide as an integer.
    if (isWideSum(node)) return castTo(super.aggregate(node, r), 'bigint');
    if (!operand || (name !== 'min' && name !== 'max')) return super.aggregate(node, r);
    const value = r.sql(operand);
    switch (operand.type.kind) {
      case 'boolean':
        return call(name === 'min' ? 'bool_and' : 'bool_or', value);
      case 'uuid':
        return castTo(call(name, byCodePoint(castTo(value, 'text'))), sqlType(operand.type));
      case 'bytes':
        return call('decode', call(name, byCodePoint(call('encode', value, "'hex'"))), "'hex'");
      default:
        return call(name, value);
    }
  }

  override result(node: tree.Expression, r: Rendering): SqlText {
    return isWideSum(node) ? super.aggregate(node, r) : r.sql(node);
  }

  /** Text is not put in an enum, or `jsonb` in `json`, unless it is cast. */
  override assigned(value: tree.Expression, { type }: Column, r: Rendering): SqlText {
    const target = sqlType(type);
    const needsCast =
      !tree.isValue(value) &&
      target !== castType(type) &&
      value.kind !== 'column' &&
      value.kind !== 'incoming';
    return needsCast ? castTo(r.sql(value), target) : r.untyped(value);
  }

  /** Both selects must agree on each column's type, size and collation. */
  override widened(value: SqlText, type: ValueType): SqlText {
    const target = sqlType(type);
    const typed =
      value.text.endsWith(`::${target}`) && value.binding === Binding.Atom ? value : castTo(value, target);
    return target === 'text' ? byCodePoint(typed) : typed;
  }
}
