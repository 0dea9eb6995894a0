import { databaseError, type Column, type Session, type WriteBatch } from '@keyweave/core/driver';
import { dataFault } from './errors';
import type { MysqlResult } from './results';

const DATA_TRUNCATED = 1265;

function writtenColumns(batch: WriteBatch): readonly Column[] {
  if (batch.kind === 'delete') return [];
  return batch.kind === 'insert' ? batch.columns : batch.set;
}

function mayLoseData(batch: WriteBatch): boolean {
  return (
    writtenColumns(batch).some(({ type }) => type.kind === 'decimal' || type.kind === 'double') ||
    batch.rows.some((row) => row.some((value) => typeof value === 'string' && value.trimEnd() !== value))
  );
}

/** Even in strict mode, the server rounds a decimal and drops trailing spaces with no more than a note. */
export async function refuseLostData(
  session: Session,
  batch: WriteBatch,
  result: MysqlResult,
): Promise<void> {
  if (result.warnings === undefined ? !mayLoseData(batch) : result.warnings === 0) return;
  const { rows } = await session.execute({ sql: 'SHOW WARNINGS', parameters: [] });
  // A computed column rounds as its author meant it to.
  const names = writtenColumns(batch).map(({ name }) => `'${name.toLowerCase()}'`);
  for (const [, code, message] of rows as [string, number, string][]) {
    if (code !== DATA_TRUNCATED || !names.some((name) => message.toLowerCase().includes(name))) continue;
    throw databaseError(String(code), dataFault(code, message), new Error(message));
  }
}
