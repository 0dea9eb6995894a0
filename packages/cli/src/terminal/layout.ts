import { visible } from '../code/literals';

/** Terminals and fixed-width fonts give these two cells. */
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

export function widthOf(text: string): number {
  return [...text.replace(WIDE, '..').replace(/\p{Mn}/gu, '')].length;
}

/** One line a row, with the cells lined up. */
export function aligned(rows: readonly (readonly string[])[], indent = '  '): string[] {
  const cells = rows.map((row) => row.map(visible));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, widthOf(cell))));
  return cells.map((row) =>
    (indent + row.map((cell, at) => cell + ' '.repeat(widths[at] - widthOf(cell))).join('  ')).trimEnd(),
  );
}

export function bullets(items: readonly string[]): string[] {
  return items.map((item) => `  - ${visible(item)}`);
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}
