import type { Statement } from '../driver';

/** A statement that starts or ends a transaction. */
export type TransactionControl = 'begin' | 'commit' | 'rollback';

const CONTROL =
  /^\s*(?:(begin(?!\s+not\s+atomic)|start\s+transaction)|(commit|end)|rollback(?!(?:\s+\w+)?\s+to\b))\b/i;

/** Whether a statement starts or ends a transaction. One about a savepoint does neither. */
export function transactionControl(statement: Statement): TransactionControl | undefined {
  const match = statement.parameters.length === 0 ? CONTROL.exec(statement.sql) : null;
  if (!match) return undefined;
  if (match[1]) return 'begin';
  return match[2] ? 'commit' : 'rollback';
}

/** Whether a statement winds up a transaction or a savepoint, which has to happen even after an abort. */
export function isCleanUp(statement: Statement): boolean {
  return /^\s*(?:rollback|release)\b/i.test(statement.sql);
}
