import { QueryError } from '../../errors/errors';
import type { Isolation } from '../dialect';

const LEVELS = new Map<Isolation, string>([
  ['readUncommitted', 'READ UNCOMMITTED'],
  ['readCommitted', 'READ COMMITTED'],
  ['repeatableRead', 'REPEATABLE READ'],
  ['serializable', 'SERIALIZABLE'],
]);

/** The level in standard SQL. Refuses one that is unknown. */
export function isolationClause(isolation: Isolation): string {
  const level = LEVELS.get(isolation);
  if (level) return `ISOLATION LEVEL ${level}`;
  throw new QueryError('invalidIsolation', `The isolation must be one of ${[...LEVELS.keys()].join(', ')}.`);
}
