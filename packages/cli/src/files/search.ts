import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';

export function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

/** The first of these files in the directory or, failing that, in the nearest one above it. */
export function findUpward(directory: string, ...names: string[]): string | undefined {
  const found = names.map((name) => join(directory, name)).find(isFile);
  return found ?? (dirname(directory) === directory ? undefined : findUpward(dirname(directory), ...names));
}
