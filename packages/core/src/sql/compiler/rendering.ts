import type { Stored, ValueType } from '../../values/value-type';
import type { SlotValue } from '../query-dialect';
import { isValue, type Expression, type InList, type Literal, type Parameter, type ValueRows } from '../tree';
import type { QueryCompiler } from './query-compiler';
import { renderExpression } from './render-expression';
import type { ScalarSyntax } from './scalar-syntax';
import { atom, type SqlText } from './sql-text';
import { listRows } from './value-lists';

/** The values of one execution. */
export interface Bindings {
  readonly slots: readonly SlotValue[];
  readonly lists: ReadonlyMap<InList, ValueRows>;
}

export const NO_BINDINGS: Bindings = { slots: [], lists: new Map() };

export type Binder = (bindings: Bindings) => unknown;

function rowsOf(node: InList, { lists, slots }: Bindings): ValueRows {
  return lists.get(node) ?? listRows(node, slots);
}

export interface Rendered {
  readonly sql: string;
  readonly binders: readonly Binder[];
}

export interface RenderingOptions {
  /** False where there is only one source, so that its columns need no alias. */
  readonly qualified: boolean;
  /** The values that the statement is first bound with. */
  readonly bindings?: Bindings;
  /** For DDL, which takes no parameters. */
  readonly inline?: boolean;
  /** The node whose first keyword carries the hint. */
  readonly hinted?: { readonly node: object; readonly hint: string };
}

/** No name or literal can hold it, so it can mark the places of parameters until the text is complete. */
const MARK = '\0';

/** The state of turning one statement into text. Pieces may be made in any order, repeated or dropped. */
export class Rendering {
  readonly scalars: ScalarSyntax;
  private readonly binders: Binder[] = [];
  /** A node that is used twice gets the same text, and so the same numbered parameters. */
  private readonly texts = new Map<Expression, SqlText>();
  private readonly qualifiers = new Map<string, string>();

  constructor(
    readonly compiler: QueryCompiler,
    readonly options: RenderingOptions,
  ) {
    this.scalars = options.inline ? compiler.schemaScalars : compiler.scalars;
  }

  get parameterCount(): number {
    return this.binders.length;
  }

  /** An expression whose type the database can tell with no context. */
  sql(node: Expression): SqlText {
    let text = this.texts.get(node);
    if (!text) this.texts.set(node, (text = renderExpression(node, this)));
    return text;
  }

  /** Leaves the type of a value to the database, which takes it from the context. */
  untyped(node: Expression): SqlText {
    return isValue(node) ? this.value(node, node.type) : this.sql(node);
  }

  /** An operand that meets another. A value takes that one's type where it can, which suits existing columns. */
  against(node: Expression, other: Expression): SqlText {
    const inferred = isValue(node) && !isValue(other) && this.scalars.infers(node, other.type);
    return inferred ? this.untyped(node) : this.sql(node);
  }

  /** A literal or a placeholder for the node's value, or for what `change` makes of it, which has this type. */
  value(node: Literal | Parameter, type: ValueType, change?: (stored: Stored) => Stored): SqlText {
    const { value } = node;
    if (node.kind === 'literal') {
      return atom(this.scalars.literal(change && value !== null ? change(node.value) : node.value, type));
    }
    const encoder = this.scalars.encoder(type);
    const encode = (given: Stored): unknown => {
      const stored = change && given !== null ? change(given) : given;
      return stored === null ? null : encoder(stored);
    };
    if (typeof value !== 'object' || value === null) return this.placeholder(() => encode(value));
    return this.placeholder(({ slots }) => encode(slots[value.slot] as Stored));
  }

  private placeholder(binder: Binder): SqlText {
    return atom(MARK + (this.binders.push(binder) - 1) + MARK);
  }

  /** A placeholder for something made of a list's rows. */
  listPlaceholder(node: InList, encode: (rows: ValueRows) => unknown): SqlText {
    return this.placeholder((bindings) => encode(rowsOf(node, bindings)));
  }

  /** The rows that a list has now. Only what `listLayout` tells of them may shape the text. */
  rowsOf(node: InList): ValueRows {
    return rowsOf(node, this.options.bindings ?? NO_BINDINGS);
  }

  alias(name: string): string {
    // No keyword is a single letter, with or without digits.
    return /^[a-z]\d*$/.test(name) ? name : this.compiler.quote(name);
  }

  /** For a source that the statement cannot give its alias. */
  qualifyAs(alias: string, qualifier: string): void {
    this.qualifiers.set(alias, qualifier);
  }

  column(source: string, name: string): SqlText {
    const quoted = this.compiler.quote(name);
    return atom(
      this.options.qualified ? `${this.qualifiers.get(source) ?? this.alias(source)}.${quoted}` : quoted,
    );
  }

  keyword(word: string, node: object): string {
    const { hinted } = this.options;
    return hinted?.node === node ? `${word} ${hinted.hint}` : word;
  }

  /** Puts the database's own placeholders in the marked places. */
  finish(text: string): Rendered {
    const pieces = text.split(MARK);
    const binders: Binder[] = [];
    const numbers = new Map<Binder, number>();
    for (let index = 1; index < pieces.length; index += 2) {
      const binder = this.binders[Number(pieces[index])];
      if (this.compiler.numberedParameters) {
        if (!numbers.has(binder)) numbers.set(binder, binders.push(binder));
        pieces[index] = `$${numbers.get(binder)}`;
      } else {
        binders.push(binder);
        pieces[index] = '?';
      }
    }
    return { sql: pieces.join(''), binders };
  }
}
