import { Database, DbContext, sql, type DatabaseOptions } from '@keyweave/core';
import type { Driver } from '@keyweave/core/driver';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { onCleanUp, target } from '../support';
import { Customer, UNPAIRED } from './shop';

export function driverFor(url: string, size = 10): Driver {
  return target.family === 'postgres'
    ? postgres({ connectionString: url, max: size })
    : mysql({ uri: url, connectionLimit: size });
}

export function openShop(driver: Driver, options: Partial<DatabaseOptions> = {}): Database {
  const database = new Database({ driver, entities: [Customer], ...options });
  onCleanUp(() => database.close({ timeout: 0 }));
  return database;
}

/** Makes the shop's database and tables on a server of the test's own, and gives its URL. */
export async function createShop(serverUrl: string): Promise<string> {
  const url = Object.assign(new URL(serverUrl), { pathname: '/shop' }).href;
  await using server = openShop(driverFor(serverUrl));
  await new DbContext(server).execute(sql`CREATE DATABASE shop`);
  await using shop = openShop(driverFor(url));
  await shop.ensureCreated();
  return url;
}

export async function save(database: Database, ...entities: object[]) {
  const db = new DbContext(database);
  db.add(entities);
  return db.saveChanges();
}

/** How many customers have this name, once it is sure that all cycles are whole. */
export async function stored(database: Database, name: string): Promise<number> {
  const db = new DbContext(database);
  expect(await db.query(UNPAIRED)).toEqual([{ total: 0 }]);
  return db.set(Customer).where({ name }).count();
}
