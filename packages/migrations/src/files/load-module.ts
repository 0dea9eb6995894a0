import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import type * as Sucrase from 'sucrase';
import { readTextFile } from './text-files';

function typeScriptFile(importer: string, specifier: string): string | undefined {
  if (!specifier.startsWith('.')) return undefined;
  const path = resolve(dirname(importer), specifier);
  return [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, `${path}/index.ts`].find(
    (file) => /\.[cm]?ts$/.test(file) && statSync(file, { throwIfNoEntry: false })?.isFile(),
  );
}

/**
 * Runs a migration file and the TypeScript files that it imports, with no loader needed in the process. It
 * bypasses Node's cache, so an edited file is read again.
 */
export function loadModule(path: string, loaded: Map<string, { exports: unknown }> = new Map()): unknown {
  const known = loaded.get(path);
  if (known) return known.exports;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a bundled service never loads it
  const { transform } = require('sucrase') as typeof Sucrase;
  const { code } = transform(readTextFile(path), { transforms: ['typescript', 'imports'], filePath: path });
  const module = { exports: {} };
  loaded.set(path, module);
  const load = (specifier: string): unknown => {
    const file = typeScriptFile(path, specifier);
    return file ? loadModule(file, loaded) : createRequire(path)(specifier);
  };
  const scope = {
    module,
    exports: module.exports,
    require: load,
    __filename: path,
    __dirname: dirname(path),
  };
  Reflect.apply(
    compileFunction(code, Object.keys(scope), { filename: path }),
    undefined,
    Object.values(scope),
  );
  return module.exports;
}
