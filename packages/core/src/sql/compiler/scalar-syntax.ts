import type { Column } from '../../model/table-model';
import { decimalFromText } from '../../values/decimal-text';
import { datetimeToIso } from '../../values/temporal-text';
import type { Stored, ValueType } from '../../values/value-type';
import type { WireFormat } from '../dialect';
import * as tree from '../tree';
import { likeSyntax, toPattern } from './patterns';
import type { Rendering } from './rendering';
import { atom, Binding, call, infix, predicate, withoutNul, type SqlText } from './sql-text';

const COMPARISONS = { eq: '=', ne: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=' };

const ARITHMETIC: Record<tree.ArithmeticOperator, [string, Binding]> = {
  add: ['+', Binding.Sum],
  subtract: ['-', Binding.Sum],
  multiply: ['*', Binding.Product],
  divide: ['/', Binding.Product],
  modulo: ['%', Binding.Product],
};

const BACKSLASH_LIKE = likeSyntax('\\');

/** One database's values, operators and functions. The defaults are standard SQL. */
export abstract class ScalarSyntax {
  constructor(private readonly wire: WireFormat) {}

  /** A literal or parameter in a place that gives it no type. */
  abstract typed(value: SqlText, node: tree.Literal | tree.Parameter): SqlText;
  abstract toDouble(value: SqlText): SqlText;
  /** Text that compares by code point, whatever collation it had. */
  abstract exact(text: SqlText): SqlText;
  /** As JavaScript changes it. */
  abstract changeCase(name: 'lower' | 'upper', text: SqlText): SqlText;

  encoder(type: ValueType): (stored: Stored) => unknown {
    return this.wire.encoder(type);
  }

  literal(stored: Stored, type: ValueType): string {
    if (stored === null) return 'NULL';
    if (type.array) return this.stringLiteral(stored as string);
    if (type.kind === 'boolean') return stored ? 'TRUE' : 'FALSE';
    if (type.kind === 'datetime') return this.stringLiteral(datetimeToIso(stored));
    if (type.kind === 'bytes')
      return this.bytesLiteral(Buffer.from(stored as string, 'latin1').toString('hex'));
    if (!tree.isNumeric(type)) return this.stringLiteral(stored as string);
    // Parsed again, so that only a number can come out, even from an edited snapshot.
    const digits = decimalFromText(String(stored), type.kind === 'decimal' ? type.scale : undefined);
    return type.kind === 'double' ? String(stored) : digits;
  }

  stringLiteral(text: string): string {
    return `'${withoutNul(text).replaceAll("'", "''")}'`;
  }

  protected bytesLiteral(hex: string): string {
    return `X'${hex}'`;
  }

  /** Whether a value with no stated type is taken rightly beside an operand of this type. */
  infers(node: tree.Literal | tree.Parameter, other: ValueType): boolean {
    return node.type.kind === other.kind || (node.kind === 'literal' && tree.isInteger(node.type));
  }

  comparison({ operator, left, right }: tree.Comparison, r: Rendering): SqlText {
    let sides = [r.against(left, right), r.against(right, left)];
    if (left.type.array || left.type.kind === 'json') {
      sides = [left, right].map(({ type }, index) => r.compiler.json.comparable(sides[index], type));
    } else if (left.type.kind === 'string' && tree.isValue(left) && tree.isValue(right)) {
      sides[0] = this.exact(sides[0]);
    }
    return this.compare(operator, sides[0], sides[1]);
  }

  protected compare(operator: tree.ComparisonOperator, left: SqlText, right: SqlText): SqlText {
    if (operator === 'same' || operator === 'differs') return this.nullSafe(operator, left, right);
    return predicate(left, COMPARISONS[operator], right);
  }

  protected nullSafe(operator: 'same' | 'differs', left: SqlText, right: SqlText): SqlText {
    return predicate(left, operator === 'same' ? 'IS NOT DISTINCT FROM' : 'IS DISTINCT FROM', right);
  }

  /** What to order by, to order by the value. */
  sortKey(value: SqlText, _type: ValueType): SqlText {
    return value;
  }

  /** A string as an operand of a text function. */
  protected text(node: tree.Expression, r: Rendering): SqlText {
    return r.sql(node);
  }

  match(node: tree.Match, r: Rendering): SqlText {
    const { mode, pattern } = node;
    if (tree.isValue(pattern)) return this.matchValue(mode, node.text, pattern, r);
    const [text, part] = [this.text(node.text, r), this.text(pattern, r)];
    return mode === 'like' ? this.like(text, part) : this.matchPart(mode, text, part);
  }

  protected matchValue(
    mode: tree.MatchMode,
    subject: tree.Expression,
    value: tree.Literal | tree.Parameter,
    r: Rendering,
  ): SqlText {
    const text = this.text(subject, r);
    const pattern = r.value(value, tree.STRING, (stored) =>
      toPattern(mode, stored as string, BACKSLASH_LIKE),
    );
    return predicate(tree.isValue(subject) ? this.exact(text) : text, 'LIKE', pattern);
  }

  /** For a pattern that the database computes. A backslash is the escape character, but text at the very end. */
  protected like(text: SqlText, pattern: SqlText): SqlText {
    return predicate(text, 'LIKE', pattern);
  }

  protected matchPart(mode: Exclude<tree.MatchMode, 'like'>, text: SqlText, part: SqlText): SqlText {
    if (mode === 'contains')
      return predicate(call('position', `${part.at(Binding.Atom)} IN ${text.at(Binding.Atom)}`), '> 0');
    return predicate(
      call(mode === 'startsWith' ? 'left' : 'right', text, this.characterCount(part)),
      '=',
      part,
    );
  }

  protected characterCount(text: SqlText): SqlText {
    return call('char_length', text);
  }

  protected concat(parts: readonly SqlText[]): SqlText {
    return parts.reduce((left, right) => infix(left, '||', right, Binding.Other));
  }

  call({ name, operands }: tree.Call, r: Rendering): SqlText {
    const [first] = operands;
    switch (name) {
      case 'coalesce': {
        const guide = operands.find((operand) => !tree.isValue(operand)) ?? first;
        return call(name, ...operands.map((operand) => this.alternative(operand, guide, r)));
      }
      case 'concat':
        return this.concat(operands.map((operand) => this.text(operand, r)));
      case 'length':
        return first.type.kind === 'bytes'
          ? call('length', r.sql(first))
          : this.characterCount(this.text(first, r));
      default:
        return this.changeCase(name, this.text(first, r));
    }
  }

  /** One of several operands that could each be the result. */
  protected alternative(node: tree.Expression, _guide: tree.Expression, r: Rendering): SqlText {
    return r.sql(node);
  }

  arithmetic(node: tree.Arithmetic, r: Rendering): SqlText {
    const { operator, type } = node;
    const [left, operand] = this.arithmeticOperands(node, r);
    const right =
      operator === 'divide' || operator === 'modulo' ? this.divisor(operand, node.right) : operand;
    if (operator === 'divide' && type.kind === 'decimal') return this.decimalQuotient(left, right);
    return this.operate(operator, left, right, type);
  }

  protected arithmeticOperands({ left, right }: tree.Arithmetic, r: Rendering): [SqlText, SqlText] {
    return [r.sql(left), r.sql(right)];
  }

  protected operate(
    operator: tree.ArithmeticOperator,
    left: SqlText,
    right: SqlText,
    _type: ValueType,
  ): SqlText {
    const [symbol, binding] = ARITHMETIC[operator];
    return infix(left, symbol, right, binding);
  }

  /** Makes a division by zero null, and not an error. */
  protected divisor(value: SqlText, node: tree.Expression): SqlText {
    return node.kind === 'literal' && Number(node.value) !== 0 ? value : call('nullif', value, 0);
  }

  /** Rounded half away from zero to `QUOTIENT_SCALE` places. */
  protected abstract decimalQuotient(dividend: SqlText, divisor: SqlText): SqlText;

  conversion(value: SqlText, from: ValueType, to: ValueType): SqlText {
    if (to.kind === 'double') return this.toDouble(value);
    const loses = to.scale !== undefined && (tree.fixedScale(from) ?? Infinity) > to.scale;
    return loses ? call('round', value, to.scale) : value;
  }

  aggregate({ name, operand, distinct, type }: tree.Aggregate, r: Rendering): SqlText {
    if (!operand) return atom('count(*)');
    const value = r.sql(operand);
    if (name !== 'avg' || operand.type.kind === 'double')
      return call(name, distinct ? `DISTINCT ${value.text}` : value);
    // Each database rounds its own average in its own way.
    const [sum, count] = [call('sum', value), call('count', value)];
    return type.kind === 'decimal'
      ? this.decimalQuotient(sum, count)
      : infix(this.toDouble(sum), '/', count, Binding.Product);
  }

  /** A column of the statement's own result, which no SQL goes on to use. */
  result(node: tree.Expression, r: Rendering): SqlText {
    return r.sql(node);
  }

  /** A new value for a column. */
  assigned(value: tree.Expression, _column: Column, r: Rendering): SqlText {
    return r.untyped(value);
  }

  /** A column of the first or the second select of a recursive query, with room for any value of the type. */
  widened(value: SqlText, _type: ValueType, _first: boolean): SqlText {
    return value;
  }
}
