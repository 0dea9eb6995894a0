export { sql } from '../expressions/sql-tag';
export type { Condition, Expression, Predicate, SqlFragment, StandIn } from '../expressions/stand-ins';
export type { Page, PageRequest } from './api/options';
export type { IncludePath, Loaded } from './api/paths';
export type { EntityKey, GroupedQuery, IncludeQuery, Query, SqlStatement } from './api/query';
