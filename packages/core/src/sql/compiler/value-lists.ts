import { normalizeDecimal } from '../../values/decimal-text';
import type { Stored, ValueType } from '../../values/value-type';
import type { SlotValue } from '../query-dialect';
import { isScalar, type InList, type ValueRows } from '../tree';

function needsRescaling({ operands, types }: InList, index: number): boolean {
  const { type } = operands[index];
  return isScalar(type, 'decimal') && (types[index].kind !== 'decimal' || types[index].scale !== type.scale);
}

/** The types of the values that `listRows` gives. */
export function listTypes(node: InList): ValueType[] {
  return node.types.map((type, index) => (needsRescaling(node, index) ? node.operands[index].type : type));
}

/** A list's rows, with decimals at their operands' scales, less those that are too fine to match. */
export function listRows(node: InList, slots: readonly SlotValue[]): ValueRows {
  const rows = 'slot' in node.rows ? (slots[node.rows.slot] as ValueRows) : node.rows;
  if (!node.types.some((_, index) => needsRescaling(node, index))) return rows;
  const rescale = (value: Stored, index: number): Stored | undefined =>
    needsRescaling(node, index) ? normalizeDecimal(String(value), node.operands[index].type.scale) : value;
  return rows.map((row) => row.map(rescale)).filter((row): row is Stored[] => !row.includes(undefined));
}

/** Rows as one JSON array: of values when each row has one, and else of arrays. */
export function rowsAsJson(rows: ValueRows, encoders: readonly ((stored: Stored) => unknown)[]): string {
  const [first] = encoders;
  return JSON.stringify(
    encoders.length === 1
      ? rows.map((row) => first(row[0]))
      : rows.map((row) => row.map((value, index) => encoders[index](value))),
  );
}
