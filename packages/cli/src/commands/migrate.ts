import { type Command, InvalidArgumentError, Option } from 'commander';
import type * as Handlers from '../migrate/handlers';
import { type Action, examples, type Handler, repeatable } from './command';

function count(value: string): number {
  if (/^[1-9]\d*$/.test(value)) return Number(value);
  throw new InvalidArgumentError('It must be a whole number, 1 or more.');
}

function interrupted(): Option {
  return new Option('--interrupted <action>', 'what to do with a step whose outcome was lost').choices([
    'retry',
    'skip',
  ]);
}

function lockTimeout(): Option {
  return new Option('--lock-timeout <seconds>', 'how long to wait for another runner').argParser(count);
}

export function addMigrate(program: Command, action: Action): void {
  const migrate = program
    .command('migrate')
    .description('write, apply and check migrations')
    .addHelpText('after', examples({ 'migrate add initial': 'Record the model', 'migrate up': 'Apply it' }));
  const command = (
    name: keyof typeof Handlers,
    description: string,
    shown: Record<string, string>,
  ): Command =>
    migrate
      .command(name)
      .description(description)
      .addHelpText('after', examples(shown))
      .action(action(async () => (await import('../migrate/handlers.js'))[name] as Handler<object>));

  command('add', 'write a migration for what changed in the model; needs no database', {
    'migrate add add-orders': 'At a terminal, it asks about renames and lost data',
    'migrate add headline --rename posts.title=headline': 'Keep the data of a renamed column',
    'migrate add tidy --allow-loss posts.draft': 'Consent to one drop',
  })
    .argument('<name>', 'a few words on the change')
    .option('--rename <old=new>', 'a table or column that was renamed; repeatable', repeatable)
    .option('--allow-loss <subject>', 'consent to dropping or narrowing this; repeatable', repeatable)
    .option('--allow-data-loss', 'consent to every drop and narrowing')
    .option('--empty', 'write one even if the model has not changed, to fill in by hand');

  command('up', 'apply the pending migrations', { 'migrate up': 'All of them' })
    .option('--to <migration>', 'stop after this one')
    .addOption(interrupted())
    .addOption(lockTimeout());

  command('down', 'revert the last migration, or several', {
    'migrate down': 'The last one',
    'migrate down --to initial': 'All that came after this one',
  })
    .addOption(new Option('--to <migration>', 'revert all after this one').conflicts(['steps', 'all']))
    .addOption(new Option('--steps <count>', 'revert this many').argParser(count).conflicts('all'))
    .option('--all', 'revert every migration')
    .addOption(interrupted())
    .addOption(lockTimeout());

  command('status', 'list the migrations, and which are applied', {
    'migrate status --json': 'For a script',
  });

  command('script', 'print the SQL of migrations, without running it', {
    'migrate script > schema.sql': 'From an empty database',
    'migrate script --pending': 'What "migrate up" would run now',
  })
    .option('--from <migration>', 'start after this one')
    .option('--to <migration>', 'end with this one; before --from, it gives the way down')
    .addOption(new Option('--pending', 'ask the database which are not applied').conflicts('from'))
    .option('-o, --out <file>', 'write to a file');

  command('check', 'exit with 3 unless the model, the migrations and the database agree', {
    'migrate check': 'After a deployment',
    'migrate check --offline': 'In CI, with no database',
  }).option('--offline', 'only look for model changes that no migration records');

  command('baseline', 'record migrations as applied, on a database that has their tables already', {
    'migrate baseline': 'After "scaffold" and "migrate add initial"',
  }).option('--to <migration>', 'record none after this one');
}
