import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Invocation } from '../commands/command';
import { CliError } from '../errors';
import { appendLine } from '../files/append';
import { findUpward, isFile } from '../files/search';
import { readText } from '../files/text';
import { writeText } from '../files/write';
import { importEnding } from '../loading/module-format';
import { CONFIG_NAMES } from '../project/config';
import { addressOf, DATABASE_KINDS, type DatabaseKind } from '../project/databases';
import { loadEnvironment, readVariables } from '../project/environment';
import { locate } from '../project/packages';
import { aligned } from '../terminal/layout';
import type { Outcome, Output } from '../terminal/output';
import { choose } from '../terminal/prompts';
import * as templates from './templates';

interface InitOptions {
  readonly driver?: DatabaseKind;
}

const TITLES = { sqlite: 'SQLite', postgres: 'PostgreSQL', mysql: 'MySQL or MariaDB' };

/** Only the owner may read a file that is to hold a password. */
const PRIVATE = 0o600;

export async function init({ options, output }: Invocation<InitOptions>): Promise<Outcome> {
  const present = [...CONFIG_NAMES, 'src/database.ts'].find(isFile);
  if (present) {
    const remedy = CONFIG_NAMES.includes(present)
      ? 'so this project is set up'
      : `and is left as it is. Write a ${CONFIG_NAMES[0]} whose default export is your Database`;
    throw new CliError('alreadyExists', `${present} exists already, ${remedy}.`);
  }
  loadEnvironment(options.dotenv, ['.']);
  const kind = options.driver ?? (await chooseKind(output));

  const files = newFiles(kind);
  for (const [file, text] of files) writeText(file, text);
  const written = [...files.keys(), ...addSettings(kind)];

  const missing = (...names: string[]): string[] =>
    names.filter((name) => !locate(`${name}/package.json`, process.cwd()));
  const needed = missing('@keyweave/core', `@keyweave/${kind}`, '@keyweave/migrations');
  const tools = missing('@keyweave/cli', 'typescript', '@types/node');
  const next = [
    needed.length > 0 && `npm install ${needed.join(' ')}`,
    tools.length > 0 && `npm install --save-dev ${tools.join(' ')}`,
    kind !== 'sqlite' && !process.env.DATABASE_URL && 'set DATABASE_URL in .env',
    'npx keyweave migrate add initial',
    'npx keyweave migrate up',
  ].filter((step) => step !== false);
  const lines = (items: string[]): string[] => aligned(items.map((item) => [item]));
  return {
    text: [`Set up Keyweave for ${TITLES[kind]}:`, ...lines(written), '', 'Next:', ...lines(next)].join('\n'),
    json: { driver: kind, files: written, next },
  };
}

async function chooseKind(output: Output): Promise<DatabaseKind> {
  if (process.env.DATABASE_URL) return addressOf(process.env.DATABASE_URL).kind;
  const installed = DATABASE_KINDS.filter((kind) => locate(`@keyweave/${kind}`, process.cwd()));
  if (installed.length === 1) return installed[0];
  if (!output.interactive) return 'sqlite';
  return choose(
    'Which database?',
    DATABASE_KINDS.map((value) => ({ name: TITLES[value], value })),
  );
}

function newFiles(kind: DatabaseKind): Map<string, string> {
  const files = new Map<string, string>();
  const hasManifest = findUpward(process.cwd(), 'package.json') !== undefined;
  if (!hasManifest) files.set('package.json', templates.PACKAGE_JSON);
  if (!isFile('tsconfig.json')) files.set('tsconfig.json', templates.TSCONFIG);

  const ending = importEnding(resolve(CONFIG_NAMES[0]));
  const index = 'src/entities/index.ts';
  const isFresh = !existsSync('src/entities');
  if (isFresh)
    files.set('src/entities/note.ts', templates.SAMPLE_ENTITY).set(index, templates.entitiesIndex(ending));
  const hasEntities = isFresh || (isFile(index) && /\bexport const entities\b/.test(readText(index)));
  return files
    .set('src/database.ts', templates.databaseModule(kind, ending, hasEntities))
    .set(CONFIG_NAMES[0], templates.config(ending));
}

/** Gives `.env` a place for the database's address, and keeps that file out of Git. */
function addSettings(kind: DatabaseKind): string[] {
  const changed: string[] = [];
  if (!isFile('.env') || readVariables('.env').DATABASE_URL === undefined) {
    const sample = `DATABASE_URL=${templates.SAMPLE_SOURCES[kind]}`;
    appendLine('.env', kind === 'sqlite' ? sample : `# ${sample}`, PRIVATE);
    changed.push('.env');
  }
  if (!isFile('.gitignore') || !/^\/?\*?\.env\*?\s*$/m.test(readText('.gitignore'))) {
    const isNew = !isFile('.gitignore');
    for (const line of isNew ? ['node_modules', 'dist', 'app.db*', '.env'] : ['.env'])
      appendLine('.gitignore', line);
    changed.push('.gitignore');
  }
  return changed;
}
