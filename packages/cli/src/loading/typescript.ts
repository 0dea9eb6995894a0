import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as TypeScript from 'typescript';

export type Compiler = typeof TypeScript;

/** Standard decorators have metadata from 5.2 on, and version 7 has no API to call. */
const USABLE_VERSION = /^(?:5\.(?:[2-9]|\d\d)|6)\./;

/** The project's own TypeScript, since defaults and emitted metadata differ between versions; else ours. */
export function compilerFor(directory: string): Compiler {
  const fromProject = createRequire(join(directory, 'package.json'));
  try {
    const { version } = fromProject('typescript/package.json') as { version: string };
    if (USABLE_VERSION.test(version)) return fromProject('typescript') as Compiler;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
  }
  return createRequire(__filename)('typescript') as Compiler;
}
