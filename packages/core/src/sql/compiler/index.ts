// What a database's compiler builds on.
export { jsonPathText, type JsonKind, type JsonSyntax } from './json-syntax';
export { likeSyntax, toPattern, type PatternSyntax } from './patterns';
export { QueryCompiler } from './query-compiler';
export { renderCondition, renderQuery, renderSource } from './render-query';
export { readsTable, renderAssignments, renderTarget, stageWrite } from './render-write';
export type { Rendering } from './rendering';
export { ScalarSyntax } from './scalar-syntax';
export {
  atom,
  Binding,
  call,
  cast,
  clauses,
  collate,
  infix,
  onlyWhen,
  predicate,
  SqlText,
  tuple,
} from './sql-text';
export { upsertConflict } from './upsert';
export { listTypes, rowsAsJson } from './value-lists';
