import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readVariables } from './environment';

const directory = mkdtempSync(join(tmpdir(), 'keyweave-env-'));
afterAll(() => rmSync(directory, { recursive: true }));

function read(content: string | Buffer) {
  writeFileSync(join(directory, '.env'), content);
  return readVariables(join(directory, '.env'));
}

const TEXT = 'DATABASE_URL=données.db\n# réglages\nTWO="a\nb"\n';

test.each([
  ['a byte-order mark and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16 with no mark', Buffer.from(TEXT, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
  ['export, spaces and quotes', `export DATABASE_URL = 'données.db' # here\nTWO="a\\nb"`],
])('[M9] a .env file with %s gives the same values', (_form, content) => {
  expect(read(content)).toEqual({ DATABASE_URL: 'données.db', TWO: 'a\nb' });
});

test('[M9] a legacy code page is refused only where it changes a value', () => {
  expect(read(Buffer.from('# réglages\nA=1', 'latin1'))).toEqual({ A: '1' });
  expect(() => read(Buffer.from(TEXT, 'latin1'))).toThrow(/DATABASE_URL in .* is not valid UTF-8/);
});
