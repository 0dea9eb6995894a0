import { join, resolve } from 'node:path';
import { parse } from 'dotenv';
import { CliError, UsageError } from '../errors';
import { isFile } from '../files/search';
import { readText, shownPath } from '../files/text';

export function readVariables(file: string): Record<string, string> {
  const variables = parse(readText(file));
  const garbled = Object.keys(variables).find((name) => variables[name].includes('\uFFFD'));
  if (garbled === undefined) return variables;
  const message = `The value of ${garbled} in ${shownPath(file)} is not valid UTF-8. Save the file as UTF-8.`;
  throw new CliError('invalidFile', message);
}

/** Adds the variables of the chosen file, or else of each directory's `.env`. One that is set already wins. */
export function loadEnvironment(chosen: string | undefined, directories: readonly string[]): void {
  if (chosen !== undefined && !isFile(chosen)) throw new UsageError(`There is no file ${chosen}.`);
  const files = chosen === undefined ? directories.map((each) => join(each, '.env')) : [resolve(chosen)];
  for (const file of files.filter(isFile)) {
    for (const [name, value] of Object.entries(readVariables(file))) process.env[name] ??= value;
  }
}
