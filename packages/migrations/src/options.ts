import { MigrationError } from '@keyweave/core';
import type { Migration } from './operations/migration';
import type { ResumeOptions, RunnerOptions } from './running/runner';

/** Where the migrations are, and how to run them. */
export interface MigratorOptions extends RunnerOptions {
  /** The folder of the migration files, the snapshot and the index. */
  readonly directory?: string;
  /** In place of `directory`, for a bundled service: the export of the folder's index. */
  readonly migrations?: Readonly<Record<string, Migration>>;
}

/** What `add` takes. */
export interface AddOptions {
  /** Old names to new ones: `{ posts: 'articles', 'posts.title': 'headline', Card: 'CreditCard' }`. */
  readonly renames?: Readonly<Record<string, string>>;
  /** `true` accepts every loss, and a list only those with these subjects. */
  readonly allowDataLoss?: boolean | readonly string[];
  /** Writes a migration even when the model has not changed, to be filled in by hand. */
  readonly empty?: boolean;
}

/** How far `up` goes. */
export interface UpOptions extends ResumeOptions {
  /** The last migration to apply. */
  readonly to?: string;
}

/** How far `down` reverts. */
export interface DownOptions extends ResumeOptions {
  /** The migration that stays applied, with all before it. */
  readonly to?: string;
  /** How many to revert. One by default, and `Infinity` for all. */
  readonly steps?: number;
}

/** Which migrations `script` writes out. */
export interface ScriptOptions {
  /** The last migration that the database already has. By default it has none. */
  readonly from?: string;
  /** The last one that it should have. One before `from` gives the way down. */
  readonly to?: string;
  /** Asks the database what it has, in place of `from`. */
  readonly pending?: boolean;
}

export function invalidOptions(message: string): MigrationError {
  return new MigrationError('invalidOptions', message);
}

/** A misspelt `to` would otherwise apply every migration. */
export function checkOptions<T extends object>(method: string, options: T, known: readonly (keyof T)[]): T {
  if (typeof options !== 'object' || options === null)
    throw invalidOptions(`The options of ${method} must be an object.`);
  const unknown = Object.keys(options).find((name) => !known.includes(name as keyof T));
  if (unknown !== undefined)
    throw invalidOptions(`${method} has no option '${unknown}'. Its options are: ${known.join(', ')}.`);
  const { interrupted = 'retry' } = options as ResumeOptions;
  if (interrupted !== 'retry' && interrupted !== 'skip')
    throw invalidOptions("interrupted must be 'retry' or 'skip'.");
  return options;
}
