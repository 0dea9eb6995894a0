import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

/** The absolute path of a file, given as itself or as the folder in which it has its usual name. */
export function fileAt(path: string, usualName: string): string {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? resolve(path, usualName) : resolve(path);
}

/** The first of these files in the directory or, failing that, in the nearest one above it. */
export function findUpward(directory: string, ...names: string[]): string | undefined {
  const found = names.map((name) => join(directory, name)).find(isFile);
  return found ?? (dirname(directory) === directory ? undefined : findUpward(dirname(directory), ...names));
}
