import { Database } from '@keyweave/core';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { sqlite } from '@keyweave/sqlite';
import { BankTransfer, CardPayment, Customer } from './model.js';

/** `DATABASE_URL` is a PostgreSQL or MySQL URL, or the path of a SQLite file. */
export function createDatabase(url: string = process.env.DATABASE_URL ?? 'shop.db'): Database {
  const connect = url.startsWith('postgres') ? postgres : url.startsWith('mysql') ? mysql : sqlite;
  return new Database({ driver: connect(url), entities: [Customer, CardPayment, BankTransfer] });
}
