import { foldName } from '../schema';

/** A word, a quoted name, a literal, an operator, or all that stands between two parentheses. */
export interface Token {
  /** As it was written. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Of a group in parentheses. */
  readonly inner?: readonly Token[];
}

const TOKEN =
  /\s+|--.*|\/\*[^]*?(?:\*\/|$)|([xX]?'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|(?:\d+\.\d*|\.\d+)\w*|[\w$\x80-\uffff]+|[^])/g;

/** SQLite keeps a schema only as the text that made it. Comments are left out. */
export function tokenize(sql: string): Token[] {
  const open: { start: number; outer: Token[] }[] = [];
  let tokens: Token[] = [];
  for (const { 1: text, index } of sql.matchAll(TOKEN)) {
    if (text === '(') {
      open.push({ start: index, outer: tokens });
      tokens = [];
    } else if (text === ')' && open.length > 0) {
      const { start, outer } = open.pop()!;
      outer.push({ text: sql.slice(start, index + 1), start, end: index + 1, inner: tokens });
      tokens = outer;
    } else if (text !== undefined) {
      tokens.push({ text, start: index, end: index + text.length });
    }
  }
  return tokens;
}

export function textOf(sql: string, tokens: readonly Token[]): string {
  return tokens.length === 0 ? '' : sql.slice(tokens[0].start, tokens[tokens.length - 1].end);
}

export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ',') parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

/** In upper case. A quoted name keeps its quotes, and so is never taken for a keyword. */
export function keywordOf(token: Token | undefined): string {
  return token?.text.toUpperCase() ?? '';
}

export function unquoted({ text }: Token): string {
  if (text.startsWith('[')) return text.slice(1, -1);
  return /^['"`]/.test(text) ? text.slice(1, -1).replaceAll(text[0] + text[0], text[0]) : text;
}

export function sameName(left: string, right: string): boolean {
  return foldName(left) === foldName(right);
}

/** The tokens in one flat list, without the differences of case and quoting that mean nothing. */
export function plainWords(tokens: readonly Token[]): string[] {
  return tokens.flatMap((token) => {
    if (token.inner) return ['(', ...plainWords(token.inner), ')'];
    return token.text.startsWith("'") ? token.text : foldName(unquoted(token));
  });
}
