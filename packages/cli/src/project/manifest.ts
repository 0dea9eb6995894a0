import { CliError } from '../errors';
import { findUpward } from '../files/search';
import { readText, shownPath } from '../files/text';

export interface Manifest {
  readonly type?: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

/** The nearest package.json, or an empty one. */
export function manifestOf(directory: string): Manifest {
  const file = findUpward(directory, 'package.json');
  if (!file) return {};
  try {
    return JSON.parse(readText(file)) as Manifest;
  } catch (cause) {
    throw new CliError('invalidFile', `${shownPath(file)} is not valid JSON: ${(cause as Error).message}`);
  }
}
