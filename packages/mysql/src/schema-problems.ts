import {
  columnsIn,
  keysAndIndexes,
  limitProblems,
  type Index,
  type SchemaLimits,
  type SchemaProblem,
  type Table,
} from '@keyweave/core/driver';
import { indexedColumns, MAX_INDEX_BYTES, storedBytes } from './column-sizes';
import { MAX_PRECISION, MAX_SCALE } from './column-types';

const MAX_INDEXES = 64;

function nameProblem(name: string): string | undefined {
  if (/[\u{10000}-\u{10FFFF}]/u.test(name)) return 'has a character that MySQL does not allow in names';
  if (name.length > 64) return 'is longer than the 64 characters that MySQL allows';
  return name.endsWith(' ') ? 'ends with a space, which MySQL does not allow' : undefined;
}

const LIMITS: SchemaLimits = {
  database: 'MySQL',
  columns: 1017,
  indexColumns: 16,
  precision: MAX_PRECISION,
  foldsCase: true,
  nameProblem,
};

/** The server adds an index for each foreign key whose columns start none, and names it after the key. */
export function impliedIndexes(table: Table): Index[] {
  const indexes = keysAndIndexes(table).map(({ columns }) => columns);
  const longestFirst = table.foreignKeys.toSorted((a, b) => b.columns.length - a.columns.length);
  return longestFirst.flatMap(({ name, columns }) => {
    if (indexes.some((index) => columns.every((column, part) => index[part] === column))) return [];
    indexes.push(columns);
    return { name, columns, unique: false };
  });
}

/** Takes a table with its stored lengths. */
export function tableProblems(table: Table): SchemaProblem[] {
  const problems = new Map<string, SchemaProblem>();
  const report = (code: string, message: string, columns?: readonly string[]): void => {
    problems.set([code, ...(columns ?? [])].join('\0'), { code, message, table, columns });
  };

  const indexes = keysAndIndexes(table).length + impliedIndexes(table).length;
  if (indexes > MAX_INDEXES) {
    report(
      'tooManyIndexes',
      `MySQL allows ${MAX_INDEXES} indexes on a table, and this one needs ${indexes}, since every foreign key ` +
        'constraint takes one. Give some references { constraint: false, index: false }.',
    );
  }
  for (const columns of indexedColumns(table)) {
    const bytes = columns.reduce((sum, { type }) => sum + storedBytes(type), 0);
    if (bytes > MAX_INDEX_BYTES) {
      report(
        'indexTooLong',
        `MySQL allows ${MAX_INDEX_BYTES} bytes in a key or index, at 4 a character, and this one takes ${bytes}. Give its columns a shorter length.`,
        columns.map(({ name }) => name),
      );
    }
    for (const { name, type } of columns) {
      if (type.dbType !== undefined || (type.kind !== 'json' && !type.array)) continue;
      report('notIndexable', 'MySQL cannot index JSON or a list. Index a computed column instead.', [name]);
    }
  }
  const conditions = [
    ...table.checks.map(({ predicate }) => predicate),
    ...table.indexes.flatMap(({ unique, where }) => (unique && where) || []),
  ];
  const tested = new Set(conditions.flatMap(columnsIn));
  for (const { name, type, identity } of table.columns) {
    if (identity && tested.has(name)) {
      report(
        'identityInCondition',
        "MySQL allows no generated key in a check or an index's filter. Leave it out.",
        [name],
      );
    }
    if (type.dbType === undefined && !type.array && (type.scale ?? 0) > MAX_SCALE) {
      report('scaleTooLarge', `MySQL allows a decimal ${MAX_SCALE} decimal places. Lower its scale.`, [name]);
    }
  }
  return [...limitProblems(table, LIMITS), ...problems.values()];
}
