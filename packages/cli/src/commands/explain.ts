import type { Command } from 'commander';
import { type Action, examples } from './command';

export function addExplain(program: Command, action: Action): void {
  program
    .command('explain')
    .description('show how each class is stored, and which decorator or convention decided it')
    .argument('[class]', 'one class, by its name or its table')
    .addHelpText(
      'after',
      examples({ explain: 'The whole model', 'explain Order --json': 'One class, for a script to read' }),
    )
    .action(action(async () => (await import('../explain/explain.js')).explain));
}
