import { QueryError } from '../../errors/errors';

/** How tightly an operator holds its operands, loosest first. */
export enum Binding {
  Or,
  And,
  Not,
  Comparison,
  /** `||`, `->` and the like, which databases rank differently. */
  Other,
  Sum,
  Product,
  Collate,
  Atom,
}

/** The text of an expression, which knows when it needs parentheses. */
export class SqlText {
  constructor(
    readonly text: string,
    readonly binding: Binding = Binding.Atom,
  ) {}

  /** The text for a place that needs at least this binding. */
  at(binding: Binding): string {
    return this.binding >= binding ? this.text : `(${this.text})`;
  }

  toString(): string {
    return this.text;
  }
}

/** SQL that never needs parentheses. */
export function atom(text: string): SqlText {
  return new SqlText(text);
}

/** A call of a SQL function. */
export function call(name: string, ...operands: (SqlText | string | number)[]): SqlText {
  return atom(`${name}(${operands.join(', ')})`);
}

/** The operand as a type of the database's own. */
export function cast(operand: SqlText, type: string): SqlText {
  return atom(`CAST(${operand.text} AS ${type})`);
}

/** For an operator that groups to the left. */
export function infix(left: SqlText, operator: string, right: SqlText, binding: Binding): SqlText {
  return new SqlText(`${left.at(binding)} ${operator} ${right.at(binding + 1)}`, binding);
}

/** `left operator right`, where the operator does not chain. Text on the right is taken as it is. */
export function predicate(left: SqlText, operator: string, right?: SqlText | string): SqlText {
  const rest = right === undefined ? '' : ` ${typeof right === 'string' ? right : right.at(Binding.Other)}`;
  return new SqlText(`${left.at(Binding.Other)} ${operator}${rest}`, Binding.Comparison);
}

/** The operand under a collation of the database's own. */
export function collate(operand: SqlText, collation: string): SqlText {
  return new SqlText(`${operand.at(Binding.Atom)} COLLATE ${collation}`, Binding.Collate);
}

/** A row value, or its only part. */
export function tuple(parts: readonly SqlText[]): SqlText {
  return parts.length === 1 ? parts[0] : atom(`(${parts.join(', ')})`);
}

/** Null unless the condition holds. */
export function onlyWhen(condition: SqlText, value: SqlText): SqlText {
  return atom(`CASE WHEN ${condition.text} THEN ${value.text} END`);
}

/** Joins the clauses that are there. */
export function clauses(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function withoutNul(text: string): string {
  if (!text.includes('\0')) return text;
  throw new QueryError('invalidSql', 'SQL text and names cannot hold the NUL character. Remove it.');
}
