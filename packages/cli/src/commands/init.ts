import { type Command, Option } from 'commander';
import { DATABASE_KINDS } from '../project/databases';
import { type Action, examples } from './command';

export function addInit(program: Command, action: Action): void {
  program
    .command('init')
    .description('set up Keyweave in this folder, without overwriting any file')
    .addOption(
      new Option('-d, --driver <driver>', 'by default, that of DATABASE_URL or the one installed').choices(
        DATABASE_KINDS,
      ),
    )
    .addHelpText(
      'after',
      examples({ init: 'Asks which database, if it cannot tell', 'init --driver postgres': 'Asks nothing' }),
    )
    .action(action(async () => (await import('../init/init.js')).init));
}
