import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import type { Action } from './commands/command';
import { addDiagram } from './commands/diagram';
import { addExplain } from './commands/explain';
import { addInit } from './commands/init';
import { addMigrate } from './commands/migrate';
import { addReflect } from './commands/reflect';
import { addScaffold } from './commands/scaffold';
import { ExitCode, UsageError } from './errors';
import { reportFailure } from './terminal/failure';
import { Output } from './terminal/output';

const COMMANDS: readonly ((program: Command, action: Action) => void)[] = [
  addInit,
  addMigrate,
  addScaffold,
  addExplain,
  addDiagram,
  addReflect,
];

const EXIT_CODES = `
Exit codes:
  0  done
  1  failed or refused
  2  wrong arguments
  3  a check found something out of date`;

function createProgram(action: Action): Command {
  const manifest = readFileSync(join(__dirname, '../package.json'), 'utf8');
  const program = new Command('keyweave')
    .description('Migrate, scaffold and explain the database of a Keyweave project.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .option('-c, --config <file>', 'the config file (default: the nearest keyweave.config.ts)')
    .option('--dotenv <file>', 'the file of environment variables (default: .env)')
    .option('--tsconfig <file>', 'the compiler settings (default: the nearest to each file)')
    .option('--json', 'print the result, or the error, as JSON')
    .option('--debug', 'show stack traces')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => undefined })
    .addHelpText('after', EXIT_CODES)
    .exitOverride();
  for (const addCommand of COMMANDS) addCommand(program, action);
  return program;
}

/** Runs one command line, and resolves to its exit code. */
export async function run(argv: readonly string[]): Promise<number> {
  // Read ahead of the parser, so that its own errors obey them too.
  const output = new Output(argv.includes('--json'));
  const debug = argv.includes('--debug');
  let exitCode: number = ExitCode.ok;

  const action: Action = (load) =>
    async function (this: Command): Promise<void> {
      const handler = await load();
      const args = this.processedArgs as (string | undefined)[];
      const outcome = await handler({ args, options: this.optsWithGlobals<never>(), output });
      output.result(outcome);
      exitCode = outcome.exitCode ?? ExitCode.ok;
    };

  try {
    await createProgram(action).parseAsync(argv, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (!(error instanceof CommanderError)) return reportFailure(error, output, debug);
    if (error.exitCode === 0) return ExitCode.ok;
    if (error.code === 'commander.help') return ExitCode.usage;
    const message = `${error.message.replace(/^error: /, '')}\nAdd --help to see the usage.`;
    return reportFailure(new UsageError(message), output, false);
  }
}
