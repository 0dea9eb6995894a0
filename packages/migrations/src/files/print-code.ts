import type { Call } from '../operations/migration';
import { MIGRATION_FORMAT } from '../operations/record';
import { CODE_STYLE, printValue } from './print-value';

function printCall([method, ...values]: Call): string {
  let line = `m.${method}(`;
  values.forEach((value, index) => {
    const taken = line.length - line.lastIndexOf('\n') + 2;
    line += (index > 0 ? ', ' : '') + printValue(value, CODE_STYLE, '  ', taken);
  });
  return `  ${line});\n`;
}

function printFunction(name: string, calls: readonly Call[], hint: string): string {
  const body = calls.length > 0 ? calls.map(printCall).join('') : `  // ${hint}\n  void m;\n`;
  return `export function ${name}(m: MigrationBuilder): void {\n${body}}\n`;
}

function printFollows(ids: readonly string[]): string {
  // Some compiler settings refuse an empty list with no type.
  const start = `export const follows${ids.length > 0 ? '' : ': string[]'} = `;
  return `${start}${printValue(ids, CODE_STYLE, '', start.length + 1)};\n`;
}

export function printMigration(
  follows: readonly string[],
  up: readonly Call[],
  down: readonly Call[],
): string {
  return [
    "import type { MigrationBuilder } from '@keyweave/migrations';\n",
    `export const format = ${MIGRATION_FORMAT};\n${printFollows(follows)}`,
    printFunction('up', up, 'Add steps here, such as m.insert(table, rows) or m.sql(statement).'),
    printFunction('down', down, 'Undo them here, or remove this function if they cannot be undone.'),
  ].join('\n');
}

/** `extension` is what the project's imports end in. */
export function printIndex(ids: readonly string[], extension: string): string {
  const names = ids.map((_, index) => `migration${index + 1}`);
  return [
    '// Every migration, for a service that is bundled. It is written again whenever one is added.',
    ...ids.map((id, index) => `import * as ${names[index]} from ${CODE_STYLE.text(`./${id}${extension}`)};`),
    '',
    'export const migrations = {',
    ...ids.map((id, index) => `  ${CODE_STYLE.text(id)}: ${names[index]},`),
    '};',
    '',
    'export default migrations;',
    '',
  ].join('\n');
}
