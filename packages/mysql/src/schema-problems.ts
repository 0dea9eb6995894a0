import {
  columnsIn,
  keysAndIndexes,
  limitProblems,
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

/** The server adds an index for each foreign key whose columns start none. */
function indexCount(table: Table): number {
  const indexes = keysAndIndexes(table).map(({ columns }) => columns);
  const longestFirst = table.foreignKeys.map(({ columns }) => columns).sort((a, b) => b.length - a.length);
  for (const columns of longestFirst) {
    if (!indexes.some((index) => columns.every((name, part) => index[part] === name))) indexes.push(columns);
  }
  return indexes.length;
}

/** Takes a table with its stored lengths. */
export function tableProblems(table: Table): SchemaProblem[] {
  const problems = new Map<string, SchemaProblem>();
  const report = (code: string, message: string, columns?: readonly string[]): void => {
    problems.set([code, ...(columns ?? [])].join('\0'), { code, message, table, columns });
  };

  const indexes = indexCount(table);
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
