import { stringLiteral } from '../code/literals';
import { fileName } from './names';
import type { Decorator, Entity, Field } from './plan';

const WIDTH = 110;
const INDENT = 2;

export interface ClassCode {
  readonly entity: Entity;
  readonly decorators: readonly Decorator[];
  readonly scalars: readonly Field[];
}

/** `ending` is what relative imports need after a file's name. */
export function printClass({ entity, decorators, scalars }: ClassCode, ending: string): string {
  const { navigations } = entity;
  const fields = [...scalars, ...navigations];
  const imported = new Set(
    [...decorators, ...fields.flatMap((field) => field.decorators)].map(({ name }) => name),
  );
  const args = decorators.flatMap((each) => each.args.flat());
  if (args.some((code) => /^(?:where: )?\(\) => sql`/.test(code))) imported.add('sql');
  const names = [...imported].sort();
  if (imported.has('Reference')) names.splice(names.indexOf('Reference') + 1, 0, 'type Related');
  const related = new Set(navigations.flatMap(({ uses = [] }) => uses).filter((other) => other !== entity));

  return paragraphs(
    [
      ...(names.length === 0 ? [] : [list('import {', names, "} from '@keyweave/core';")]),
      ...importsOf([...related], ending),
    ],
    fields.flatMap(({ constant }) => constant ?? []),
    [
      ...decorators.map(printDecorator),
      `export class ${entity.name} {`,
      paragraphs(printFields(scalars), printFields(navigations)) + '}',
    ],
  );
}

export function printIndex(entities: readonly Entity[], ending: string): string {
  const names = entities.map(({ name }) => name).sort();
  return paragraphs(
    importsOf(entities, ending),
    [list('export {', names, '};')],
    [list('export const entities = [', names, '];')],
  );
}

function importsOf(entities: readonly Entity[], ending: string): string[] {
  return entities
    .map(({ name }) => name)
    .sort()
    .map((name) => `import { ${name} } from ${stringLiteral(`./${fileName(name)}${ending}`)};`);
}

function paragraphs(...groups: (readonly string[])[]): string {
  return groups
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

function list(open: string, items: readonly string[], close: string): string {
  const gap = open.endsWith('{') ? ' ' : '';
  const line = open + gap + items.join(', ') + gap + close;
  return line.length <= WIDTH - INDENT
    ? line
    : [open, ...items.map((item) => `  ${item},`), close].join('\n');
}

function printDecorator({ name, args }: Decorator): string {
  const options = args.find((each) => typeof each !== 'string');
  const plain = args.filter((each) => typeof each === 'string');
  if (!options) return `@${name}(${plain.join(', ')})`;
  return list(`@${name}(${[...plain, '{'].join(', ')}`, options, '})');
}

/** A field that is too long for one line stands apart from its neighbours. */
function printFields(fields: readonly Field[]): string[] {
  const printed = fields.map(({ decorators, declaration }) => {
    const parts = [...decorators.map(printDecorator), `${declaration};`];
    const line = `  ${parts.join(' ')}`;
    return line.length <= WIDTH
      ? [line]
      : parts.flatMap((part) => part.split('\n')).map((part) => `  ${part}`);
  });
  return printed.flatMap((lines, at) =>
    at > 0 && lines.length + printed[at - 1].length > 2 ? ['', ...lines] : lines,
  );
}
