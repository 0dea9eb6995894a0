import {
  atom,
  Binding,
  call,
  cast,
  infix,
  normalizeDecimal,
  predicate,
  tree,
  type Rendering,
  type SqlText,
  type ValueType,
} from '@keyweave/core/driver';
import { isDecimal, SqliteScalarSyntax } from './scalar-syntax';

/** Two different numbers of at most this many digits are different doubles. */
const DOUBLE_DIGITS = 15;
/** More than the text of any decimal or integer. */
const PADDED_WIDTH = 100;

function wholeDigits(node: tree.Expression): number {
  if (node.kind === 'literal') return String(node.value).replace(/^-|\..*/g, '').length;
  if (node.type.kind === 'smallint' || node.type.kind === 'int') return 10;
  return (node.type.precision ?? Infinity) - (node.type.scale ?? 0);
}

function scaleOf(node: tree.Expression): number | undefined {
  if (node.kind === 'literal') return String(node.value).split('.')[1]?.length ?? 0;
  if (node.kind === 'conversion') return scaleOf(node.operand);
  if (node.kind === 'raw' || (node.kind === 'arithmetic' && node.operator === 'divide' && isDecimal(node)))
    return undefined;
  const operands =
    node.kind === 'arithmetic'
      ? [node.left, node.right]
      : node.kind === 'call' && isDecimal(node) && node.operands;
  if (!operands) return tree.fixedScale(node.type);
  const scales = operands.map(scaleOf).filter((scale) => scale !== undefined);
  if (scales.length < operands.length) return undefined;
  return node.kind === 'arithmetic' && node.operator === 'multiply'
    ? scales[0] + scales[1]
    : Math.max(...scales);
}

function isLeaf(node: tree.Expression): boolean {
  return node.kind === 'column' || node.kind === 'literal';
}

/**
 * For checks and filtered indexes, which hold for every client of the file and so use only SQLite's own
 * functions. Decimals compare exactly. Their sums and products are exact to 18 digits, and quotients are
 * doubles. Only ASCII letters have a case.
 */
export class SqliteSchemaScalarSyntax extends SqliteScalarSyntax {
  override changeCase(name: 'lower' | 'upper', text: SqlText): SqlText {
    return call(name, text);
  }

  protected override like(): SqlText {
    throw tree.invalidOperand('On SQLite, like() in a check or an index needs a constant pattern.');
  }

  override comparison(node: tree.Comparison, r: Rendering): SqlText {
    const { operator, left, right } = node;
    if (!isDecimal(left) && !isDecimal(right)) return super.comparison(node, r);
    const compareAs = (form: (side: tree.Expression) => SqlText): SqlText =>
      this.compare(operator, form(left), form(right));
    const real = (side: tree.Expression): SqlText => this.real(side, r);
    const scale = Math.max(scaleOf(left) ?? NaN, scaleOf(right) ?? NaN);
    if (Number.isNaN(scale)) return compareAs(real);
    if (!isLeaf(left) || !isLeaf(right)) return compareAs((side) => this.units(side, scale, r));
    if (Math.min(wholeDigits(left), wholeDigits(right)) + scale <= DOUBLE_DIGITS) return compareAs(real);

    // Numbers that doubles cannot tell apart have one sign, and their padded digits decide.
    const [a, b] = [left, right].map((side) => this.paddedDigits(side, scale, r));
    return atom(
      `CASE WHEN ${this.compare('ne', real(left), real(right)).text} THEN ${compareAs(real).text} ` +
        `WHEN ${predicate(real(left), '< 0').text} THEN ${this.compare(operator, b, a).text} ` +
        `WHEN ${predicate(infix(real(left), '+', real(right), Binding.Sum), 'IS NOT NULL').text} THEN ${this.compare(operator, a, b).text} END`,
    );
  }

  override arithmetic(node: tree.Arithmetic, r: Rendering): SqlText {
    if (!isDecimal(node)) return super.arithmetic(node, r);
    const [left, right] = [this.real(node.left, r), this.real(node.right, r)];
    return node.operator === 'modulo'
      ? call('mod', left, right)
      : this.operate(node.operator, left, right, node.type);
  }

  override conversion(value: SqlText, _from: ValueType, to: ValueType): SqlText {
    return to.kind === 'double' ? this.toDouble(value) : value;
  }

  private real(node: tree.Expression, r: Rendering): SqlText {
    if (node.kind === 'literal') return atom(this.literal(node.value, tree.DOUBLE));
    return node.kind === 'arithmetic' && isDecimal(node) ? r.sql(node) : this.toDouble(r.sql(node));
  }

  /** The number times `10 ** scale`, as an integer. */
  private units(node: tree.Expression, scale: number, r: Rendering): SqlText {
    if (node.kind === 'literal') {
      const text = normalizeDecimal(String(node.value), scale);
      return atom(text === undefined ? 'NULL' : String(BigInt(text.replace('.', ''))));
    }
    if (node.kind === 'conversion') return this.units(node.operand, scale, r);
    const own = scaleOf(node) ?? 0;
    if (own < scale)
      return infix(this.units(node, own, r), '*', atom(`1${'0'.repeat(scale - own)}`), Binding.Product);
    if (!isDecimal(node)) return r.sql(node);
    if (node.kind === 'call')
      return call(node.name, ...node.operands.map((operand) => this.units(operand, scale, r)));
    if (node.kind !== 'arithmetic') return cast(call('replace', r.sql(node), "'.'", "''"), 'NUMERIC');
    const [left, right] = [node.left, node.right].map((side) =>
      this.units(side, node.operator === 'multiply' ? (scaleOf(side) ?? 0) : scale, r),
    );
    return this.operate(node.operator, left, right, node.type);
  }

  private paddedDigits(node: tree.Expression, scale: number, r: Rendering): SqlText {
    const zeros = '0'.repeat(scale - (scaleOf(node) ?? 0));
    const digits = call('ltrim', `${call('replace', r.sql(node), "'.'", "''").text} || '${zeros}'`, "'-0'");
    return call('printf', `'%${PADDED_WIDTH}s'`, digits);
  }
}
