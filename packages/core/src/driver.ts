// What a driver package needs beyond the main entry.
export { columnsIn } from './model/row-expression';
export type * from './model/row-expression';
export { describeTable, sameTable } from './model/table-model';
export type * from './model/table-model';
export type * from './sql/dialect';
export type * from './sql/driver';
export type * from './sql/migration-dialect';
export type * from './sql/row-writer';
export type * from './values/value-type';
export { createCodec } from './values/create-codec';
export { decimalFromText, normalizeDecimal } from './values/decimal-text';
export { jsonToStored, parseJson, storedToJson, storedToJsonText } from './values/json-form';
export {
  dateFromText,
  datetimeFromText,
  datetimeToIso,
  datetimeToText,
  timeFromText,
} from './values/temporal-text';
export { unreadable } from './values/unreadable';
export { elementType } from './values/value-type';
export type * from './sql/query-dialect';
export * from './sql/toolkit';
export * from './sql/compiler';
export * as tree from './sql/tree';
