// Migration files are run without type checks, and the snapshot can be edited, so nothing in them is trusted.
import { createCodec, jsonToStored, type Stored, type ValueType } from '@keyweave/core/driver';
import { invalidMigration } from '../errors';

export function readRecord<T>(value: T, subject: string): T {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw invalidMigration(`${subject} must be an object.`);
}

/** A misspelt option would otherwise be a missing one. */
export function readOptions<T extends object>(value: T, subject: string, known: readonly string[]): T {
  const unknown = Object.keys(readRecord(value, subject)).find((option) => !known.includes(option));
  if (unknown === undefined) return value;
  throw invalidMigration(`${subject} has no option '${unknown}'. Its options are: ${known.join(', ')}.`);
}

export function readList<T>(value: readonly T[] | undefined, subject: string): readonly T[] {
  const list: unknown = value ?? [];
  if (Array.isArray(list)) return list as T[];
  throw invalidMigration(`${subject} must be an array.`);
}

export function readText(value: unknown, subject: string): string {
  if (typeof value === 'string' && value !== '' && !value.includes('\0')) return value;
  throw invalidMigration(`${subject} must be a string, not empty and with no NUL.`);
}

export function readNames(value: readonly string[], subject: string): string[] {
  const names = readList(value, subject).map((name) => readText(name, `Each of ${lowered(subject)}`));
  if (names.length > 0 && new Set(names).size === names.length) return names;
  throw invalidMigration(`${subject} must list at least one name, and none twice.`);
}

export function readChoice<T extends string>(value: T, subject: string, choices: readonly string[]): T {
  if (choices.includes(value)) return value;
  throw invalidMigration(`${subject} must be one of: ${choices.join(', ')}.`);
}

export function readFlag(value: boolean | undefined, subject: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  throw invalidMigration(`${subject} must be true or false.`);
}

export function readSize(value: number | undefined, subject: string): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value >= 0)) return value;
  throw invalidMigration(`${subject} must be a whole number.`);
}

/** Takes a value as an entity would hold it, or in its JSON form: an instant as ISO text, bytes in hexadecimal. */
export function readValue(value: unknown, type: ValueType, subject: string): Stored {
  if (value === null) return null;
  if (value === undefined) throw invalidMigration(`${subject} is undefined. Write null, or leave it out.`);
  const codec = createCodec(type);
  const problem = codec.problem(value);
  if (problem === undefined) return codec.write(value);
  try {
    const parsed = codec.read(jsonToStored(type, value));
    if (codec.problem(parsed) === undefined) return codec.write(parsed);
  } catch {
    // It is in neither form, and the first problem says what is wanted.
  }
  throw invalidMigration(`${subject} ${problem}.`);
}

function lowered(subject: string): string {
  return subject[0].toLowerCase() + subject.slice(1);
}
