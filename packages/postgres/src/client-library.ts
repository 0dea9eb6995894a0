/* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use */
import type * as Pg from 'pg';
import type PgCursor from 'pg-cursor';

export function loadPg(): typeof Pg {
  return require('pg') as typeof Pg;
}

export function loadCursor(): typeof PgCursor {
  return require('pg-cursor') as typeof PgCursor;
}
