import type { Command } from 'commander';
import { type Action, examples, repeatable } from './command';

export function addScaffold(program: Command, action: Action): void {
  program
    .command('scaffold')
    .description('write classes for an existing database, which is only read')
    .argument('[database]', "a URL, or a SQLite file's path (default: DATABASE_URL)")
    .option('-o, --out <dir>', 'the folder for the classes', 'src/entities')
    .option('--schema <name>', 'a further schema to read; repeatable', repeatable)
    .option('--table <pattern>', 'only these tables, with * for any text; repeatable', repeatable)
    .option('--exclude <pattern>', 'not these tables; repeatable', repeatable)
    .option('--force', 'overwrite files that differ')
    .addHelpText(
      'after',
      examples({
        scaffold: 'The database of DATABASE_URL',
        'scaffold legacy.db --out src/model': 'A SQLite file',
        "scaffold postgres://localhost/shop --schema sales --exclude '*_backup'":
          'Two schemas, less some tables',
      }),
    )
    .action(action(async () => (await import('../scaffold/scaffold.js')).scaffold));
}
