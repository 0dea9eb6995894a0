import type { MatchMode } from '../tree';

/** How a database spells a pattern. */
export interface PatternSyntax {
  readonly anyText: string;
  readonly anyCharacter: string;
  readonly escape: (text: string) => string;
}

/** The wildcards of LIKE, with this escape character. */
export function likeSyntax(escapeCharacter: string): PatternSyntax {
  return {
    anyText: '%',
    anyCharacter: '_',
    escape: (text) =>
      text.replaceAll(escapeCharacter, escapeCharacter.repeat(2)).replace(/[%_]/g, `${escapeCharacter}$&`),
  };
}

/** The pattern that matches as the mode says. In a `like`, a backslash at the very end is text. */
export function toPattern(
  mode: MatchMode,
  text: string,
  { anyText, anyCharacter, escape }: PatternSyntax,
): string {
  if (mode === 'like') {
    return text.replace(/\\(.)|./gsu, (character: string, escaped?: string) => {
      if (character === '%') return anyText;
      return character === '_' ? anyCharacter : escape(escaped ?? character);
    });
  }
  return (mode === 'startsWith' ? '' : anyText) + escape(text) + (mode === 'endsWith' ? '' : anyText);
}
