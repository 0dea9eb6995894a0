import {
  Binding,
  likeSyntax,
  SqlText,
  toPattern,
  tree,
  type Rendering,
  type Stored,
} from '@keyweave/core/driver';

const LAST_CODE_POINT = 0x10ffff;
const BEFORE_SURROGATES = 0xd7ff;
const AFTER_SURROGATES = 0xe000;

/** The text before a pattern's first wildcard. */
function fixedStart(pattern: string): string {
  return /^(?:\\.|[^%_])*/su.exec(pattern)![0].replace(/\\(.)/gsu, '$1');
}

/** The least text above all that start with the prefix, if there is one. */
function successor(prefix: string): string | null {
  const characters = [...prefix];
  while (characters.length > 0) {
    const last = characters.pop()!.codePointAt(0)!;
    if (last === LAST_CODE_POINT) continue;
    return (
      characters.join('') + String.fromCodePoint(last === BEFORE_SURROGATES ? AFTER_SURROGATES : last + 1)
    );
  }
  return null;
}

/**
 * MariaDB ends the index range of `LIKE 'a%'` at U+FFFF, and so misses 'a😀'. A second range finds such rows.
 * It cannot stand alone, since an existing column's collation may order the two bounds otherwise.
 */
export function withWholePrefixRange(
  like: SqlText,
  mode: 'startsWith' | 'like',
  column: tree.Expression,
  value: tree.Literal | tree.Parameter,
  r: Rendering,
): SqlText {
  const derived = (change: (text: string) => Stored): string =>
    r.value(value, tree.STRING, (stored) => change(stored as string)).text;
  const prefix = (text: string): string => (mode === 'like' ? fixedStart(text) : text);
  const { text } = r.sql(column);
  const pattern = derived((given) => toPattern(mode, given, likeSyntax('\\')));
  const range = `${text} > ${derived(prefix)} AND ${text} < ${derived((given) => successor(prefix(given)))}`;
  return new SqlText(`${like.text} OR (${range} AND concat(${text}) LIKE ${pattern})`, Binding.Or);
}
