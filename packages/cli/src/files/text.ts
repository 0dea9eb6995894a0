import { readFileSync } from 'node:fs';
import { relative } from 'node:path';

/** Reads UTF-8, or the UTF-16 that PowerShell writes, without the byte-order mark and with `\n` line ends. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
}

export function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : 'utf-8';
}

/** A path as the user would type it. */
export function shownPath(file: string): string {
  return relative(process.cwd(), file) || '.';
}
