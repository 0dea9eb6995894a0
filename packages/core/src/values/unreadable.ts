import { QueryError } from '../errors/errors';

/** For a value in the database that its mapped type cannot hold. `expected` ends "…is not". */
export function unreadable(expected: string): QueryError {
  return new QueryError(
    'unreadableValue',
    `A stored value is not ${expected}. Map its column to a type that holds it, or correct the data.`,
  );
}
