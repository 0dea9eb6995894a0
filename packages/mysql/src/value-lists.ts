import {
  atom,
  call,
  cast,
  datetimeToText,
  listTypes,
  predicate,
  rowsAsJson,
  storedToJson,
  tree,
  tuple,
  type Rendering,
  type SqlText,
  type Stored,
  type ValueType,
} from '@keyweave/core/driver';
import { castTo, castType, EXACT_COLLATION, isUnsigned, onMysql } from './sql-types';

/** Up to here a list has a placeholder for each value. */
export const SHORT_LIST = 1024;
/** Lists above this size are padded to a power of two, so that few statements need preparing. */
const UNPADDED_LIST = 16;
/** How many of a statement's 65,535 parameters its lists may take. */
const PARAMETER_BUDGET = 60_000;
/** With more characters in a row, the server would scan the list once for each row that it tests. */
const LONGEST_INDEXED_ROW = 400;

function paddedSize(count: number): number {
  return count <= UNPADDED_LIST || count > SHORT_LIST ? count : 2 ** Math.ceil(Math.log2(count));
}

function isText({ kind }: ValueType): boolean {
  return kind === 'string' || kind === 'uuid' || kind === 'bytes';
}

export function listLayout(node: tree.InList, rows: tree.ValueRows): string | undefined {
  if (rows.length <= SHORT_LIST) return String(paddedSize(rows.length));
  return node.types.some(isText) ? undefined : 'table';
}

/**
 * A placeholder for each value, or one for a JSON table of them. Text keeps to placeholders as long as it
 * can, since they take the collation of an existing column and so use its index.
 */
export function renderInList(node: tree.InList, r: Rendering): SqlText {
  const rows = r.rowsOf(node);
  if (rows.length === 0) return atom('FALSE');
  const types = listTypes(node);
  const size = paddedSize(rows.length);
  const affordable = r.parameterCount + size * types.length <= PARAMETER_BUDGET;
  const expands = rows.length <= SHORT_LIST || (affordable && types.some(isText));
  return expands ? expandedList(node, types, size, r) : jsonList(node, types, rows, r);
}

function expandedList(node: tree.InList, types: readonly ValueType[], size: number, r: Rendering): SqlText {
  const encoders = types.map((type) => r.scalars.encoder(type));
  const rows = Array.from({ length: size }, (_, place) =>
    tuple(
      types.map((type, index) => {
        const value = r.listPlaceholder(node, (given) =>
          encoders[index](given[Math.min(place, given.length - 1)][index]),
        );
        return r.scalars.infers(tree.slot(0, type), node.operands[index].type) ? value : castTo(value, type);
      }),
    ),
  );
  return predicate(tuple(node.operands.map((operand) => r.sql(operand))), 'IN', `(${rows.join(', ')})`);
}

function jsonEncoder(type: ValueType): (stored: Stored) => unknown {
  if (type.kind === 'datetime') return datetimeToText;
  return type.kind === 'boolean' ? Number : (stored): unknown => storedToJson(type, stored);
}

function columnDefinition(type: ValueType, length: number): string {
  if (tree.isInteger(type) || type.kind === 'boolean') return isUnsigned(type) ? 'BIGINT UNSIGNED' : 'BIGINT';
  const text =
    length > LONGEST_INDEXED_ROW ? 'LONGTEXT' : `VARCHAR(${type.kind === 'bytes' ? 2 * length : length})`;
  return castType(type) ?? `${text} CHARACTER SET utf8mb4 COLLATE ${EXACT_COLLATION}`;
}

function digest(value: SqlText): SqlText {
  return cast(call('unhex', call('sha2', value, 256)), 'BINARY(32)');
}

function jsonList(
  node: tree.InList,
  types: readonly ValueType[],
  rows: tree.ValueRows,
  r: Rendering,
): SqlText {
  const lengths = types.map((type, index) =>
    isText(type) ? rows.reduce((most, row) => Math.max(most, (row[index] as string).length), 1) : 0,
  );
  const tooLong = lengths.reduce((sum, length) => sum + length) > LONGEST_INDEXED_ROW;
  const comparable = (value: SqlText, index: number): SqlText =>
    tooLong && isText(types[index]) ? digest(value) : value;

  const columns = types.map(
    (type, index) =>
      `v${index} ${columnDefinition(type, lengths[index])} PATH '${types.length === 1 ? '$' : `$[${index}]`}'`,
  );
  const values = types.map((type, index) =>
    comparable(type.kind === 'bytes' ? call('unhex', `v${index}`) : atom(`v${index}`), index),
  );
  const encoders = types.map(jsonEncoder);
  const json = r.listPlaceholder(node, (given) => rowsAsJson(given, encoders));
  const table = `JSON_TABLE(${json.text}, '$[*]' COLUMNS (${columns.join(', ')})) AS list`;
  const operands = node.operands.map((operand, index) => comparable(r.sql(operand), index));
  const members = tooLong ? indexedSelect(values, table) : `SELECT ${values.join(', ')} FROM ${table}`;
  return predicate(tuple(operands), 'IN', `(${members})`);
}

/** MySQL takes any JSON table for two rows, and would scan the tested table for each. It does index a derived one. */
function indexedSelect(values: readonly SqlText[], table: string): string {
  const columns = values.map((value, index) => `${value.text} AS d${index}`).join(', ');
  return `SELECT /*+ NO_SEMIJOIN() */ ${onMysql('* FROM (SELECT DISTINCT')} ${columns} FROM ${table} ${onMysql(') AS digests')}`;
}
