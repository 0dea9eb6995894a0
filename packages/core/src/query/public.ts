export { sql } from '../expressions/sql-tag';
export type { Condition, Expression, Predicate, SqlFragment, StandIn } from '../expressions/stand-ins';
export type { IncludePath, Loaded } from './api/paths';
export type { EntityKey, GroupedQuery, IncludeQuery, Query, SqlStatement } from './api/query';
