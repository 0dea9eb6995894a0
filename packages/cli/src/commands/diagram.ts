import { type Command, Option } from 'commander';
import { type Action, examples } from './command';

export function addDiagram(program: Command, action: Action): void {
  program
    .command('diagram')
    .description("draw the model's tables as Mermaid or SVG")
    .option('-o, --out <file>', 'write to a file; .svg gives SVG, and .md a Mermaid block')
    .addOption(new Option('-f, --format <format>', 'mermaid by default').choices(['mermaid', 'svg']))
    .option('--around <class...>', 'draw only these classes and the tables next to them')
    .option('--keys-only', 'leave out the columns that are in no key')
    .addHelpText(
      'after',
      examples({
        diagram: 'Print Mermaid',
        'diagram --out docs/schema.svg': 'Write a picture',
        'diagram --around Order --keys-only --out order.md': 'One part of a large model',
      }),
    )
    .action(action(async () => (await import('../diagram/diagram.js')).diagram));
}
