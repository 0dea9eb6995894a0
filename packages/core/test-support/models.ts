import type { Class } from '../src/annotations/options';
import { buildModel, type ModelOptions } from '../src/conventions/build-model';
import { ModelError } from '../src/errors/errors';
import type { EntityType, Model } from '../src/model/entity-model';
import type { RowExpression } from '../src/model/row-expression';
import { type Column, describeTable, type Table } from '../src/model/table-model';

type Options = Omit<ModelOptions, 'entities'>;

export function modelOf(entities: readonly Class[], options: Options = {}): Model {
  return buildModel({ entities, ...options });
}

/** Each problem as `code: message`. */
export function problemsOf(entities: readonly Class[], options: Options = {}): string[] {
  try {
    modelOf(entities, options);
  } catch (error) {
    if (error instanceof ModelError) return error.problems.map(({ code, message }) => `${code}: ${message}`);
    throw error;
  }
  return [];
}

/** Expects exactly these problems, in any order. */
export function expectProblems(entities: readonly Class[], expected: RegExp[], options: Options = {}): void {
  const problems = problemsOf(entities, options);
  expect(problems).toEqual(expect.arrayContaining(expected.map((pattern) => expect.stringMatching(pattern))));
  expect(problems).toHaveLength(expected.length);
}

export function typeOf(model: Model, entityClass: Class, setName?: string): EntityType {
  return model.findType(entityClass, setName)!;
}

/** The tables in short: the columns on one line, then a line for each constraint and index. */
export function schemaOf(
  entities: readonly Class[] | Model,
  options: Options = {},
): Record<string, string[]> {
  const model = 'tables' in entities ? entities : modelOf(entities, options);
  return Object.fromEntries(model.tables.map((table) => [describeTable(table), linesOf(table)]));
}

/** A type's fragments in short. */
export function fragmentsOf(type: EntityType): string[] {
  return type.fragments.map(({ table, row, keyColumns, mappings, discriminator, presence }) =>
    [
      `${table.name}(${keyColumns.map(({ name }) => name).join(', ')})`,
      row !== 'required' && row,
      discriminator && `${discriminator.column.name}=${discriminator.value}`,
      presence && `if ${presence.name}`,
      mappings
        .map(({ property, column, jsonKey }) => (jsonKey ? `${column.name}.${jsonKey}` : property.name))
        .join(','),
    ]
      .filter(Boolean)
      .join(' '),
  );
}

function linesOf(table: Table): string[] {
  const list = (names: readonly string[]): string => names.join(', ');
  return [
    list(table.columns.map(columnText)),
    table.primaryKey ? `key ${list(table.primaryKey.columns)}` : table.kind,
    ...table.alternateKeys.map(({ columns }) => `alternate ${list(columns)}`),
    ...table.foreignKeys.map(
      (key) => `${list(key.columns)} -> ${key.principal.name}(${list(key.principalColumns)}) ${key.onDelete}`,
    ),
    ...table.indexes.map(
      ({ unique, columns, where }) =>
        `${unique ? 'unique' : 'index'} ${list(columns)}${where ? ` where ${text(where)}` : ''}`,
    ),
    ...table.checks.map(({ predicate }) => `check ${text(predicate)}`),
  ];
}

function columnText({ name, type, nullable, identity, sequence }: Column): string {
  const size = [type.length, type.precision, type.scale].filter((part) => part !== undefined).join(',');
  const made = identity ? ' identity' : sequence ? ` from ${sequence}` : '';
  return `${name} ${type.kind}${size && `(${size})`}${type.array ? '[]' : ''}${nullable ? '?' : ''}${made}`;
}

function text(expression: RowExpression): string {
  if (expression.kind === 'column') return expression.name;
  if (expression.kind === 'literal')
    return typeof expression.value === 'string' ? `'${expression.value}'` : String(expression.value);
  if (expression.kind === 'operation')
    return `${expression.operator}(${expression.operands.map(text).join(', ')})`;
  return expression.parts.map((part) => (typeof part === 'string' ? part : text(part))).join('');
}
