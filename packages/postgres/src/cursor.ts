import { CURSOR_ROWS, type Cursor, type Statement, type StatementResult } from '@keyweave/core/driver';
import type { PoolClient } from 'pg';
import type PgCursor from 'pg-cursor';
import { loadCursor } from './client-library';
import { naturalTypes, wireTypes } from './result-types';

export class PostgresCursor implements Cursor {
  private readonly portal: PgCursor<unknown[]>;

  constructor(
    private readonly client: PoolClient,
    statement: Statement,
  ) {
    const Portal = loadCursor();
    const types = statement.natural ? naturalTypes : wireTypes;
    this.portal = client.query(
      new Portal(statement.sql, [...statement.parameters], { rowMode: 'array', types }),
    );
  }

  read(): Promise<StatementResult | undefined> {
    return new Promise((resolve, reject) => {
      this.portal.read(CURSOR_ROWS, (error, rows, result) => {
        if (error) reject(error);
        else if (rows.length === 0) resolve(undefined);
        else resolve({ rows, columns: result.fields.map((field) => field.name), affected: 0 });
      });
    });
  }

  close(): Promise<void> {
    return new Promise((resolve, reject) => {
      // The portal waits for the server's answer, which a broken connection never gives.
      this.client.once('error', reject);
      this.portal.close(() => {
        this.client.off('error', reject);
        resolve();
      });
    });
  }
}
