import {
  atom,
  Binding,
  call,
  cast,
  infix,
  normalizeDecimal,
  predicate,
  ScalarSyntax,
  toPattern,
  tree,
  type Column,
  type Rendering,
  type SqlText,
  type Stored,
  type ValueType,
} from '@keyweave/core/driver';
import { GLOB } from './glob';

const INTEGER_BITS: Partial<Record<ValueType['kind'], number>> = {
  smallint: 16,
  int: 32,
  long: 54,
  bigint: 64,
};

export function isDecimal({ type }: tree.Expression): boolean {
  return tree.isScalar(type, 'decimal');
}

/** The arguments with which `kw_fit` checks a value for a column of this type. */
function capacity(type: ValueType): [string, number] | undefined {
  if (type.array) return undefined;
  const bits = INTEGER_BITS[type.kind];
  if (bits) return ["'bits'", bits];
  if (type.kind === 'decimal' && type.precision !== undefined) return ["'digits'", type.precision];
  return type.length === undefined ? undefined : ["'length'", type.length];
}

/** A decimal is text at its type's scale, which the functions in functions.ts work on exactly. */
export class SqliteScalarSyntax extends ScalarSyntax {
  /** A JavaScript number would be bound as a REAL, and divide as one. */
  override encoder(type: ValueType): (stored: Stored) => unknown {
    return tree.isInteger(type) ? (stored): bigint => BigInt(stored as number | bigint) : super.encoder(type);
  }

  override literal(stored: Stored, type: ValueType): string {
    const text = super.literal(stored, type);
    if (stored === null || type.array) return text;
    // TRUE and FALSE would name a column that is called so.
    if (type.kind === 'boolean') return stored ? '1' : '0';
    if (type.kind === 'double') return /[.e]/.test(text) ? text : `${text}.0`;
    return type.kind === 'decimal' ? `'${text}'` : text;
  }

  typed(value: SqlText): SqlText {
    return value;
  }

  toDouble(value: SqlText): SqlText {
    return cast(value, 'REAL');
  }

  exact(text: SqlText): SqlText {
    return text;
  }

  changeCase(name: 'lower' | 'upper', text: SqlText): SqlText {
    return call(`kw_${name}`, text);
  }

  override comparison(node: tree.Comparison, r: Rendering): SqlText {
    const { operator, left, right } = node;
    if (!isDecimal(left) && !isDecimal(right)) return super.comparison(node, r);
    const sides = tree.isEquality(operator) && this.spelledAlike(left, right, r);
    if (sides) return this.compare(operator, sides[0], sides[1]);
    if (operator === 'same' || operator === 'differs') {
      return this.compare(operator, this.trimmed(r.sql(left)), this.trimmed(r.sql(right)));
    }
    return this.compare(operator, call('kw_decimal_compare', r.sql(left), r.sql(right)), atom('0'));
  }

  /** Two sides whose texts are equal when their numbers are, so that an index can serve. */
  protected spelledAlike(left: tree.Expression, right: tree.Expression, r: Rendering): SqlText[] | undefined {
    if (left.kind !== 'column' || !isDecimal(left)) return undefined;
    const { type } = left;
    if (tree.isValue(right)) {
      if (right.kind === 'literal' && normalizeDecimal(String(right.value), type.scale) === undefined)
        return undefined;
      const respell = (stored: Stored): string =>
        normalizeDecimal(String(stored), type.scale) ?? String(stored);
      return [r.sql(left), r.value(right, type, respell)];
    }
    const alike = right.kind === 'column' && isDecimal(right) && right.type.scale === type.scale;
    return alike ? [r.sql(left), r.sql(right)] : undefined;
  }

  protected override nullSafe(operator: 'same' | 'differs', left: SqlText, right: SqlText): SqlText {
    return predicate(left, operator === 'same' ? 'IS' : 'IS NOT', right);
  }

  override sortKey(value: SqlText, type: ValueType): SqlText {
    return type.kind === 'decimal' ? call('kw_decimal_order', value) : value;
  }

  protected override matchValue(
    mode: tree.MatchMode,
    subject: tree.Expression,
    value: tree.Literal | tree.Parameter,
    r: Rendering,
  ): SqlText {
    const text = r.sql(subject);
    if (mode === 'contains') return this.matchPart(mode, text, r.sql(value));
    const pattern = r.value(value, tree.STRING, (stored) => toPattern(mode, stored as string, GLOB));
    return predicate(text, 'GLOB', pattern);
  }

  protected override like(text: SqlText, pattern: SqlText): SqlText {
    return predicate(text, 'GLOB', call('kw_like_to_glob', pattern));
  }

  protected override matchPart(mode: Exclude<tree.MatchMode, 'like'>, text: SqlText, part: SqlText): SqlText {
    if (mode !== 'endsWith') return predicate(call('instr', text, part), mode === 'contains' ? '> 0' : '= 1');
    const start = `${this.characterCount(text).text} - ${this.characterCount(part).text} + 1`;
    return predicate(call('substr', text, start), '=', part);
  }

  protected override characterCount(text: SqlText): SqlText {
    return call('length', text);
  }

  /** `||` binds tighter here than any other operator. */
  protected override concat(parts: readonly SqlText[]): SqlText {
    return parts.reduce((left, right) => infix(left, '||', atom(right.at(Binding.Atom)), Binding.Other));
  }

  override arithmetic(node: tree.Arithmetic, r: Rendering): SqlText {
    if (!isDecimal(node)) return super.arithmetic(node, r);
    if (node.operator === 'divide') return this.decimalQuotient(r.sql(node.left), r.sql(node.right));
    return this.canonical(
      call(`kw_decimal_${node.operator}`, r.sql(node.left), r.sql(node.right)),
      node.type,
    );
  }

  /** Division by zero is null here already. */
  protected override divisor(value: SqlText): SqlText {
    return value;
  }

  protected decimalQuotient(dividend: SqlText, divisor: SqlText): SqlText {
    return call('kw_decimal_divide', dividend, divisor);
  }

  override conversion(value: SqlText, _from: ValueType, to: ValueType): SqlText {
    if (to.kind === 'double') return this.toDouble(value);
    return to.scale === undefined ? this.trimmed(value) : call('kw_decimal_round', value, to.scale);
  }

  override aggregate(node: tree.Aggregate, r: Rendering): SqlText {
    const { name, operand, type } = node;
    // Its sum would fail past 64 bits, where its average goes on in floating point.
    if (operand && name === 'avg' && !isDecimal(node)) return call(name, r.sql(operand));
    if (!operand || !isDecimal(node)) return super.aggregate(node, r);
    const value = r.sql(operand);
    if (name === 'avg') return this.decimalQuotient(call('kw_decimal_sum', value), call('count', value));
    return this.canonical(call(`kw_decimal_${name}`, value), type);
  }

  /** As text, a sum can pass 64 bits. */
  override result(node: tree.Expression, r: Rendering): SqlText {
    const summed =
      node.kind === 'aggregate' && node.name === 'sum' && node.type.kind === 'bigint' && node.operand;
    return summed ? call('kw_decimal_sum', r.sql(summed)) : r.sql(node);
  }

  override assigned(value: tree.Expression, { name, type }: Column, r: Rendering): SqlText {
    const copied = (value.kind === 'column' || value.kind === 'incoming') && tree.sameType(value.type, type);
    const limit = tree.isValue(value) || copied ? undefined : capacity(type);
    return limit ? call('kw_fit', r.sql(value), ...limit, this.stringLiteral(name)) : r.sql(value);
  }

  private trimmed(value: SqlText): SqlText {
    return call('kw_decimal_trim', value);
  }

  /** Equal numbers must have equal texts, to be grouped and told apart. */
  private canonical(value: SqlText, type: ValueType): SqlText {
    return type.scale === undefined ? this.trimmed(value) : value;
  }
}
