import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { MigrationError } from '@keyweave/core';

/** Takes UTF-8, and the UTF-16 that Windows tools write, with or without a byte-order mark. */
export function readTextFile(path: string): string {
  const bytes = readFileSync(path);
  const littleEndian = bytes[0] === 0xff || bytes[1] === 0;
  const encoding = littleEndian ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new MigrationError('invalidEncoding', `${path} is not valid Unicode. Save it as UTF-8.`, { cause });
  }
}

export function readIfPresent(path: string): string | undefined {
  return existsSync(path) ? readTextFile(path) : undefined;
}

/** A process that is killed leaves the old file or the new one. */
export function writeTextFile(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  writeFileSync(draft, text);
  renameSync(draft, path);
}
