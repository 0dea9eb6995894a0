import { invalidOptions, type Driver } from '@keyweave/core/driver';
import type { Pool } from 'pg';
import { PostgresDriver, type PostgresOptions } from './driver';

export type { PostgresOptions };

/** A driver for PostgreSQL, from a URL, the options of a `pg` pool, or such a pool. Connects on first use. */
export function postgres(source: string | PostgresOptions | Pool): Driver {
  if (typeof source === 'string' && /^(?:postgres(?:ql)?:\/\/|socket:|\/)/.test(source)) {
    return new PostgresDriver({ connectionString: source });
  }
  // A single client also has `connect`, but cannot lend connections.
  if (typeof source === 'object' && source !== null && (!('connect' in source) || 'totalCount' in source)) {
    return new PostgresDriver(source);
  }
  if (!source)
    throw invalidOptions(
      'postgres() was given no URL. If it comes from a variable, check that this process has it.',
    );
  throw invalidOptions('postgres() takes a postgres:// URL, the options of a pg pool, or a pg pool.');
}
