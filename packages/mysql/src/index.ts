import { invalidOptions, type Driver } from '@keyweave/core/driver';
import type { Pool, PoolOptions } from 'mysql2';
import type { Pool as PromisePool } from 'mysql2/promise';
import { MysqlDriver } from './driver';

/** The options of a `mysql2` pool. */
export type MysqlOptions = PoolOptions;

/**
 * A driver for MySQL 8 and MariaDB, from a URL, the options of a `mysql2` pool, or such a pool of either
 * kind. Connects on first use.
 */
export function mysql(source: string | MysqlOptions | Pool | PromisePool): Driver {
  if (typeof source === 'string' && /^(?:mysql2?|mariadb):\/\//.test(source)) {
    return new MysqlDriver({ uri: source });
  }
  if (typeof source === 'object' && source !== null) {
    if ('getConnection' in source) return new MysqlDriver('pool' in source ? source.pool : source);
    // A single connection also has `query`, but cannot lend connections.
    if (!('query' in source)) return new MysqlDriver(source);
  }
  if (!source)
    throw invalidOptions(
      'mysql() was given no URL. If it comes from a variable, check that this process has it.',
    );
  throw invalidOptions('mysql() takes a mysql:// URL, the options of a mysql2 pool, or a mysql2 pool.');
}
