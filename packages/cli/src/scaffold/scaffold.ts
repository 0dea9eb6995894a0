import { join, resolve } from 'node:path';
import { describeTable, type Unmapped } from '@keyweave/core/driver';
import type { Invocation } from '../commands/command';
import { CliError, UsageError } from '../errors';
import { findUpward, isFile } from '../files/search';
import { readText } from '../files/text';
import { writeText } from '../files/write';
import { importEnding } from '../loading/module-format';
import { CONFIG_NAMES } from '../project/config';
import { loadEnvironment } from '../project/environment';
import { aligned, bullets, counted } from '../terminal/layout';
import type { Outcome } from '../terminal/output';
import { generate } from './generate';
import { readDatabase, type Selection } from './read-database';

interface ScaffoldOptions extends Selection {
  readonly out: string;
  readonly force?: boolean;
}

export async function scaffold({ args, options, output }: Invocation<ScaffoldOptions>): Promise<Outcome> {
  loadEnvironment(options.dotenv, ['.']);
  const address = args[0] ?? process.env.DATABASE_URL;
  if (!address)
    throw new UsageError("Name the database, by its URL or its file's path, or set DATABASE_URL.");

  output.progress('Reading the database...');
  const live = await readDatabase(address, options);
  const index = join(options.out, 'index.ts');
  const { classes, files, unmapped } = generate(live, importEnding(resolve(index)));
  const written = new Map(Array.from(files, ([name, code]) => [join(options.out, name), code]));
  if (!options.force) refuseToOverwrite(written);
  for (const [file, code] of written) writeText(file, code);

  const next = [
    findUpward(process.cwd(), ...CONFIG_NAMES) ? [] : ['npx keyweave init'],
    [`give the Database the entities of ${index}`],
    ['npx keyweave migrate add initial'],
    ['npx keyweave migrate baseline'],
  ].filter((step) => step.length > 0);
  const lines = [
    `Wrote ${counted(classes.length, 'class', 'classes')} to ${options.out}.`,
    ...(unmapped.length === 0
      ? []
      : ['', 'Not mapped, or only in part:', ...bullets(unmapped.map(describe))]),
    '',
    'Next, unless migrations manage this database already:',
    ...aligned(next),
  ];
  return { text: lines.join('\n'), json: { classes, files: [...written.keys()], unmapped } };
}

function refuseToOverwrite(files: ReadonlyMap<string, string>): void {
  const differing = [...files].filter(([file, code]) => isFile(file) && readText(file) !== code);
  if (differing.length === 0) return;
  const message = [
    'Nothing was written, since these files would be overwritten:',
    ...bullets(differing.map(([file]) => file)),
    'Choose another folder with --out, or add --force.',
  ];
  throw new CliError('alreadyExists', message.join('\n'));
}

function describe({ kind, table, name, reason }: Unmapped): string {
  if (kind === 'table') return `table ${describeTable(table)} ${reason}`;
  if (kind === 'trigger') return `trigger ${name} of ${describeTable(table)}`;
  return `${kind === 'option' ? '' : `${kind} `}${name} of ${describeTable(table)} ${reason}`;
}
