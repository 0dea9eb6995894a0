import type { PatternSyntax } from '@keyweave/core/driver';

/** LIKE ignores the case of ASCII letters. GLOB does not, and uses an index for a prefix. */
export const GLOB: PatternSyntax = {
  anyText: '*',
  anyCharacter: '?',
  escape: (text) => text.replace(/[*?[]/g, '[$&]'),
};
