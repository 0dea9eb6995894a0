import type * as Crypto from 'node:crypto';

/** The start of a text's SHA-256. */
export function shortDigest(text: string, digits: number, encoding: 'hex' | 'base64url' = 'hex'): string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- slow to load, and few models need it
  const { createHash } = require('node:crypto') as typeof Crypto;
  return createHash('sha256').update(text).digest(encoding).slice(0, digits);
}
