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
export { connectionsOf, type DatabaseConnections } from './context/database-parts';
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
// For tools that are released with the core: the whole model follows its internals.
export { modelOf } from './context/database-parts';
export type { DocumentMember, EntityType, Model, OwnedValue, Property } from './model/entity-model';
export { looseName, namesFor, shorten } from './conventions/naming';
export { isCollection, isSubtype } from './model/entity-model';
export { parsePaths, type PathTree } from './context/graphs/path-tree';
export type { Codec } from './values/codec';
export { isPlainObject, jsonProblem } from './values/json-value';
