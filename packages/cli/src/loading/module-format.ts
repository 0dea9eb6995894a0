import { dirname } from 'node:path';
import { manifestOf } from '../project/manifest';

export type ModuleFormat = 'module' | 'commonjs';

/** What Node would take the file for, once compiled. */
export function formatOf(file: string): ModuleFormat {
  if (/\.m[jt]s$/.test(file)) return 'module';
  if (/\.c[jt]s$/.test(file)) return 'commonjs';
  return manifestOf(dirname(file)).type === 'module' ? 'module' : 'commonjs';
}

export function isDeclaration(file: string): boolean {
  return /\.d\.[cm]?ts$/.test(file);
}

export function isTypeScript(file: string): boolean {
  return /\.(?:[cm]?ts|tsx)$/.test(file) && !isDeclaration(file);
}

/** What a relative import in this TypeScript file needs after the name of another. */
export function importEnding(file: string): string {
  return formatOf(file) === 'module' ? '.js' : '';
}
