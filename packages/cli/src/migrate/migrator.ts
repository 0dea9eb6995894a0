import type * as Migrations from '@keyweave/migrations';
import type { Invocation } from '../commands/command';
import { CliError } from '../errors';
import { type Project, withProject } from '../project/config';
import { loadPackage } from '../project/packages';
import { isExplained } from '../terminal/failure';
import { progressReporter } from './progress';

export interface LockOptions {
  /** In seconds. */
  readonly lockTimeout?: number;
}

/** Uses the project's own copy of the migrations package, as the application would. */
export function withMigrator<T>(
  invocation: Invocation,
  work: (migrator: Migrations.Migrator, project: Project) => Promise<T>,
): Promise<T> {
  const { lockTimeout } = invocation.options as LockOptions;
  return withProject(invocation, (project) => {
    const { Migrator } = loadPackage<typeof Migrations>('@keyweave/migrations', project.directory);
    const migrator = new Migrator(project.database, {
      directory: project.migrationsDirectory,
      onProgress: progressReporter(invocation.output),
      lockTimeoutMs: lockTimeout && lockTimeout * 1000,
    });
    return work(migrator, project).catch(inCommandLineTerms);
  });
}

/** By error code: the words of the library's API in a message, and those of the command line. */
const REWORDINGS = new Map<string, readonly [string | RegExp, string]>([
  ['lockTimeout', ['lockTimeoutMs', '--lock-timeout']],
  ['needsBaseline', [/baseline\.$/, '"keyweave migrate baseline".']],
  ['interruptedStep', [/interrupted: 'skip'(.*)'retry'/, '--interrupted skip$1--interrupted retry']],
]);

function inCommandLineTerms(error: unknown): never {
  if (!isExplained(error)) throw error;
  const rewording = REWORDINGS.get(error.code);
  throw rewording ? new CliError(error.code, error.message.replace(...rewording), { cause: error }) : error;
}
