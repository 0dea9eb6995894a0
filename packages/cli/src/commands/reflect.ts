import type { Command } from 'commander';
import { type Action, examples } from './command';

export function addReflect(program: Command, action: Action): void {
  program
    .command('reflect')
    .summary('write the declared types of your classes to the reflection file')
    .description(
      'Finds each { entities, reflection } in the project, reads those classes with the TypeScript compiler, ' +
        'and writes the file that reflection is imported from. It runs none of your code.',
    )
    .argument('[paths...]', 'further files or folders, all of whose exported classes are read')
    .option('-o, --out <file>', 'the file to write (default: the one that reflection is imported from)')
    .option('-w, --watch', 'write it again whenever a source file changes')
    .option('--check', 'write nothing, and exit with 3 if the file is out of date')
    .addHelpText(
      'after',
      examples({
        reflect: 'Write the file',
        'reflect --check': 'Fail a build in which it is stale',
        'reflect src/entities --out src/reflection.ts': 'Name the classes and the file yourself',
      }),
    )
    .action(action(async () => (await import('../reflect/handler.js')).reflect));
}
