import {
  selectRows,
  tree,
  type Changed,
  type LockRequest,
  type MigrationControl,
  type MigrationLock,
  type Session,
  type SessionLender,
  type SqlSpelling,
  type TableName,
} from '@keyweave/core/driver';
import { CATALOG_AGE, SETTINGS } from '../session-settings';
import { onMysql } from '../sql-types';
import { ClusterLock } from './cluster-lock';

/** Names of locks are shared by the whole server, and are at most 64 characters long. */
const LOCK_NAME = "CONCAT('keyweave_', LEFT(SHA2(DATABASE(), 256), 32))";

const NO_SUCH_TABLE = [1049, 1146];

export class MysqlControl implements MigrationControl {
  readonly preamble = {
    advice: 'DDL commits by itself here, so a failure leaves the statements before it in effect.',
    statements: [
      'SET NAMES utf8mb4',
      `SET time_zone = '${SETTINGS.time_zone}', sql_mode = '${SETTINGS.sql_mode}' ${onMysql(`, ${CATALOG_AGE} = 0`)}`,
    ],
  };

  private readonly cluster = new ClusterLock();

  constructor(private readonly spelling: SqlSpelling) {}

  /** A named lock outlives a killed runner for as long as the server is still at its last statement. */
  async tryLock(
    session: Session,
    _request: LockRequest,
    lend: SessionLender,
  ): Promise<MigrationLock | undefined> {
    const [galera] = await selectRows<{ Value: string }>(session, "SHOW VARIABLES LIKE 'wsrep_on'");
    if (galera?.Value === 'ON') return this.cluster.tryLock(session, lend);
    const [{ held }] = await selectRows<{ held: unknown }>(
      session,
      `SELECT GET_LOCK(${LOCK_NAME}, 0) AS held`,
    );
    const release = async (): Promise<void> =>
      void (await selectRows(session, `DO RELEASE_LOCK(${LOCK_NAME})`));
    return Number(held) === 1 ? { mode: 'stepwise', finish: release, abandon: release } : undefined;
  }

  frame(): Changed<readonly string[]> {
    return { before: [], after: [] };
  }

  /** Only a stored program can raise an error, but a value that is no mode is quoted in one, up to a comma. */
  refusal(query: string, message: string): string {
    const text = this.spelling.literal(message.replaceAll(',', ''), tree.STRING);
    return `SET sql_mode = IF(EXISTS (${query}), ${text}, @@sql_mode)`;
  }

  async fingerprint(session: Session, table: TableName): Promise<string> {
    try {
      const { rows } = await session.execute({
        sql: `SHOW CREATE TABLE ${this.spelling.tableName(table)}`,
        parameters: [],
      });
      return String(rows[0][1]).replace(/^(\) ENGINE=\w+) AUTO_INCREMENT=\d+/m, '$1');
    } catch (error) {
      if (NO_SUCH_TABLE.includes((error as { cause?: { errno: number } }).cause?.errno ?? 0)) return '';
      throw error;
    }
  }
}
