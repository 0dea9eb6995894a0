import {
  Binding,
  call,
  cast,
  collate,
  datetimeToText,
  infix,
  predicate,
  ScalarSyntax,
  SqlText,
  tree,
  type Rendering,
  type Stored,
  type ValueType,
} from '@keyweave/core/driver';
import { withWholePrefixRange } from './prefix-range';
import { byCodePoint, castTo, castType, isUnsigned } from './sql-types';

/** A backslash means two things, by `sql_mode`, and a stored definition keeps only three bytes of a character. */
const UNSAFE_IN_QUOTES = /[\\\u{10000}-\u{10ffff}]/u;

/** The binary collations know the letter cases of only an early Unicode. */
const CASE_COLLATION = 'utf8mb4_unicode_520_ci';

const FINAL_SIGMA = '(?<=[[:alpha:]])Σ(?![[:alpha:]])';

/** The room given to a string of unknown length. */
const LONG_TEXT = 4_000_000;

export class MysqlScalarSyntax extends ScalarSyntax {
  override literal(stored: Stored, type: ValueType): string {
    if (stored === null || type.array) return super.literal(stored, type);
    if (type.kind === 'datetime') return this.stringLiteral(datetimeToText(stored));
    const text = super.literal(stored, type);
    return type.kind === 'double' && !text.includes('e') ? `${text}e0` : text;
  }

  /** The session's mode makes a backslash an escape. */
  override stringLiteral(text: string): string {
    return super.stringLiteral(text.replaceAll('\\', '\\\\'));
  }

  /** The client sends a number as a double, and most else as text, which arithmetic would make a double. */
  typed(value: SqlText, node: tree.Literal | tree.Parameter): SqlText {
    const { type } = node;
    if (node.value === null || (node.kind === 'literal' && tree.isNumeric(type))) return value;
    // MySQL takes a lone parameter for text, and drops the bytes that spell none.
    if (tree.isScalar(type, 'bytes') && node.kind === 'parameter') return cast(value, 'BINARY');
    const scale = typeof node.value === 'string' ? (node.value.split('.')[1]?.length ?? 0) : type.scale;
    return castTo(value, type.kind === 'decimal' ? { ...type, scale } : type);
  }

  /** As text, a bigint or a decimal would be compared as a double, and MySQL would compare a computed time as text. */
  override infers(node: tree.Literal | tree.Parameter, other: ValueType): boolean {
    const { kind } = node.type;
    if (kind === 'bigint' || kind === 'decimal') return node.kind === 'literal';
    if (kind === 'time' && !node.type.array) return false;
    const holdsDoubles = tree.isInteger(other) && other.kind !== 'bigint';
    return super.infers(node, other) || (tree.isInteger(node.type) && holdsDoubles);
  }

  toDouble(value: SqlText): SqlText {
    return cast(value, 'DOUBLE');
  }

  exact(text: SqlText): SqlText {
    return byCodePoint(text);
  }

  /** LOWER and UPPER map one character to one, so the letters that need more are replaced first. */
  changeCase(name: 'lower' | 'upper', text: SqlText): SqlText {
    const unicode = byCodePoint(call('CONVERT', `${text.text} USING utf8mb4`));
    const prepared =
      name === 'upper'
        ? call('replace', unicode, "'ß'", "'SS'")
        : call('regexp_replace', call('replace', unicode, "'İ'", "'i\u0307'"), `'${FINAL_SIGMA}'`, "'ς'");
    return byCodePoint(call(name, collate(prepared, CASE_COLLATION)));
  }

  protected override matchValue(
    mode: tree.MatchMode,
    subject: tree.Expression,
    value: tree.Literal | tree.Parameter,
    r: Rendering,
  ): SqlText {
    const plain = super.matchValue(mode, subject, value, r);
    const ranged = subject.kind === 'column' && (mode === 'startsWith' || mode === 'like');
    return ranged && !r.options.inline ? withWholePrefixRange(plain, mode, subject, value, r) : plain;
  }

  protected override nullSafe(operator: 'same' | 'differs', left: SqlText, right: SqlText): SqlText {
    const same = predicate(left, '<=>', right);
    return operator === 'same' ? same : new SqlText(`NOT (${same.text})`, Binding.Not);
  }

  protected override concat(parts: readonly SqlText[]): SqlText {
    return call('concat', ...parts);
  }

  /** With an unsigned operand, a negative result would be an error. */
  protected override arithmeticOperands({ left, right }: tree.Arithmetic, r: Rendering): [SqlText, SqlText] {
    const signed = (node: tree.Expression): SqlText =>
      tree.isInteger(node.type) && node.type.kind !== 'bigint' && isUnsigned(node.type)
        ? cast(r.sql(node), 'SIGNED')
        : r.sql(node);
    return [signed(left), signed(right)];
  }

  protected override operate(
    operator: tree.ArithmeticOperator,
    left: SqlText,
    right: SqlText,
    type: ValueType,
  ): SqlText {
    if (operator === 'divide' && tree.isInteger(type)) return infix(left, 'DIV', right, Binding.Product);
    return super.operate(operator, left, right, type);
  }

  /** A quotient has only four places more than its dividend. */
  protected decimalQuotient(dividend: SqlText, divisor: SqlText): SqlText {
    const quotient = infix(castTo(dividend, { kind: 'decimal' }), '/', divisor, Binding.Product);
    return call('round', quotient, tree.QUOTIENT_SCALE);
  }

  /** For a prepared statement the client would spell each instant out in JavaScript, which the server does faster. */
  override result(node: tree.Expression, r: Rendering): SqlText {
    return node.kind === 'column' && tree.isScalar(node.type, 'datetime')
      ? cast(r.sql(node), 'CHAR')
      : r.sql(node);
  }

  /** The first select alone decides how wide a column is, and a small constant makes a narrow one. */
  override widened(value: SqlText, type: ValueType, first: boolean): SqlText {
    if (!first) return value;
    if (tree.isInteger(type)) return castTo(cast(value, 'DECIMAL(20)'), type);
    if (tree.isScalar(type, 'boolean')) return cast(value, 'SIGNED');
    // A cast to BINARY(n) would pad the value.
    if (tree.isScalar(type, 'bytes')) return call('unhex', cast(call('hex', value), `CHAR(${LONG_TEXT})`));
    if (castType(type) !== undefined) return castTo(value, type);
    const length = tree.isScalar(type, 'uuid') ? 36 : (!type.array && type.length) || LONG_TEXT;
    return byCodePoint(cast(value, `CHAR(${length})`));
  }
}

/** For definitions, which others may run, and which MariaDB stores as text and parses again. */
export class MysqlSchemaScalarSyntax extends MysqlScalarSyntax {
  /** MariaDB would store `_utf8mb4 X'…'` without its escapes. */
  override stringLiteral(text: string): string {
    if (!UNSAFE_IN_QUOTES.test(text)) return super.stringLiteral(text);
    return `CONVERT(${this.bytesLiteral(Buffer.from(text).toString('hex'))} USING utf8mb4)`;
  }
}
