import { QueryError } from '../errors/errors';

export const MAX_STEPS = 1_000;
export const MAX_NESTED_QUERIES = 32;
export const MAX_SUBQUERIES = 2_000;
export const MAX_INCLUDE_DEPTH = 32;
export const MAX_INCLUDES = 1_000;
export const MAX_PAGE_SIZE = 10_000;

export function limitExceeded(message: string): QueryError {
  return new QueryError('limitExceeded', message);
}

export function nestedTooDeep(): QueryError {
  return limitExceeded(`Queries are nested more than ${MAX_NESTED_QUERIES} deep. Split the query.`);
}

export function requireCount(subject: string, value: unknown, lowest: number = 0): number {
  if (Number.isSafeInteger(value) && (value as number) >= lowest) return value as number;
  throw new QueryError('invalidArgument', `${subject} must be a whole number from ${lowest}.`);
}

/** A name that may have come from a request, short and safe enough for a message. */
export function quoted(name: string): string {
  return `'${JSON.stringify(name.length > 80 ? `${name.slice(0, 80)}…` : name).slice(1, -1)}'`;
}
