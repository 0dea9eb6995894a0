import { realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Database } from '@keyweave/core';
import type { Invocation } from '../commands/command';
import { CliError, UsageError } from '../errors';
import { fileAt, findUpward, isFile } from '../files/search';
import { shownPath } from '../files/text';
import type { MigrationsConfig } from '../index';
import { loadModule } from '../loading/load-module';
import type { Model } from '../model-types';
import { isExplained } from '../terminal/failure';
import { loadEnvironment } from './environment';
import { shareCore } from './packages';

export const CONFIG_NAMES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((end) => `keyweave.config.${end}`);

export interface Project {
  /** The folder of the config file. */
  readonly directory: string;
  readonly database: Database;
  readonly model: Model;
  readonly migrationsDirectory: string;
}

/** Loads the project's config for the work, and closes its database afterwards. */
export async function withProject<T>(
  { options, output }: Invocation,
  work: (project: Project) => T | Promise<T>,
): Promise<T> {
  const file = findConfig(options.config);
  const directory = dirname(file);
  const tsconfig = options.tsconfig && fileAt(options.tsconfig, 'tsconfig.json');
  loadEnvironment(options.dotenv, options.config === undefined ? [directory] : ['.', directory]);

  // From a subfolder, a relative path in the config must still mean the same database.
  const startedIn = process.cwd();
  if (options.config === undefined) process.chdir(directory);
  shareCore(directory);
  output.reserveStdout();
  let project: Project | undefined;
  try {
    project = await readConfig(file, tsconfig);
    return await work(project);
  } finally {
    await project?.database.close();
    process.chdir(startedIn);
  }
}

function findConfig(chosen: string | undefined): string {
  if (chosen !== undefined && !isFile(chosen)) throw new UsageError(`There is no config file ${chosen}.`);
  const file = chosen ?? findUpward(process.cwd(), ...CONFIG_NAMES);
  if (file !== undefined) return realpathSync(file);
  const message = `There is no ${CONFIG_NAMES[0]} here or in a folder above. Run "keyweave init", or name the file with --config.`;
  throw new CliError('missingConfig', message);
}

async function readConfig(file: string, tsconfig: string | undefined): Promise<Project> {
  const directory = dirname(file);
  let exported: Record<string, unknown>;
  let database: unknown;
  try {
    exported = await loadModule(file, { directory, tsconfig });
    database = await exported.default;
  } catch (error) {
    throw explainLoadFailure(error, file);
  }
  if (!isDatabase(database)) {
    const message = `${shownPath(file)} must have a Database as its default export: export default new Database({ driver, entities }).`;
    throw new CliError('invalidConfig', message);
  }
  // Importing `modelOf` would load a core before the project's own copy is chosen.
  const model = database.model as Model;
  return { directory, database, model, migrationsDirectory: migrationsDirectory(exported.migrations, file) };
}

function isDatabase(value: unknown): value is Database {
  const { model, close } = (value ?? {}) as Partial<Database>;
  return Array.isArray(model?.entityTypes) && typeof close === 'function';
}

function migrationsDirectory(exported: unknown = {}, file: string): string {
  const { directory = 'migrations', ...others } = (exported ?? {}) as MigrationsConfig;
  if (typeof directory === 'string' && Object.keys(others).length === 0) {
    return resolve(dirname(file), directory);
  }
  const message = `The export "migrations" of ${shownPath(file)} must look like { directory: 'db/migrations' }.`;
  throw new CliError('invalidConfig', message);
}

function explainLoadFailure(error: unknown, file: string): unknown {
  if (isExplained(error)) {
    if (error.code !== 'invalidOptions' || process.env.DATABASE_URL) return error;
    const hint =
      `DATABASE_URL is not set, in the environment or in ${shownPath(join(dirname(file), '.env'))}. ` +
      'For a command that does not connect, any URL of the right kind will do.';
    return new CliError(error.code, `${error.message}\n${hint}`, { cause: error });
  }
  const { message = String(error), stack = '', requireStack } = (error ?? {}) as Record<string, never>;
  const place = placeIn(stack) ?? shownPath(requireStack?.[0] ?? file);
  const reason = String(message).replace(/\nRequire stack:[^]*/, '');
  return new CliError('configFailed', `${place}: ${reason}`, { cause: error });
}

/** The innermost line of the user's own code in a stack trace. */
function placeIn(stack: string): string | undefined {
  for (const [, where, line] of stack.matchAll(/^ +at (?:.*? \(|async )?(.+?):(\d+):\d+\)?$/gm)) {
    if (/^node:|[\\/]node_modules[\\/]/.test(where) || where.startsWith(dirname(__dirname))) continue;
    return `${shownPath(where.startsWith('file:') ? fileURLToPath(where) : where)}:${line}`;
  }
  return undefined;
}
