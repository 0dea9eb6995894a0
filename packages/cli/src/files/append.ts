import { appendFileSync, readFileSync } from 'node:fs';
import { isFile } from './search';
import { encodingOf } from './text';

/** Adds a line to a text file, in the encoding and with the line ends that the file has. */
export function appendLine(file: string, line: string, mode?: number): void {
  const bytes = isFile(file) ? readFileSync(file) : Buffer.alloc(0);
  const encoding = encodingOf(bytes);
  const before = new TextDecoder(encoding).decode(bytes);
  const end = before.includes('\r\n') ? '\r\n' : '\n';
  const text = (before === '' || before.endsWith('\n') ? '' : end) + line + end;
  const added = Buffer.from(text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  appendFileSync(file, encoding === 'utf-16be' ? added.swap16() : added, { mode });
}
