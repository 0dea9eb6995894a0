// `npm start` runs this on SQLite, in memory. Set DATABASE_URL to run it on PostgreSQL, MariaDB or MySQL.
import {
  Collection,
  Column,
  Database,
  DbContext,
  Key,
  KeyweaveError,
  Reference,
  type Related,
  Table,
} from '@keyweave/core';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { sqlite } from '@keyweave/sqlite';

// A customer must have a default address, and an address must have a customer: a cycle of NOT NULL keys.
@Table('keyweave_example_customers')
class Customer {
  @Key() id = 0;
  @Column({ length: 80 }) name = '';
  @Collection(() => Address, { onDelete: 'cascade' }) addresses?: Address[];
  @Reference(() => Address) defaultAddress?: Related<Address>;
  @Column() defaultAddressId!: number;
}

@Table('keyweave_example_addresses')
class Address {
  @Key() id = 0;
  town = ''; // A plain field is mapped by convention.
  @Reference(() => Customer) customer?: Related<Customer>;
  @Column() customerId!: number;
}

function newCustomer(name: string, towns: string[]): Customer {
  const addresses = towns.map((town) => Object.assign(new Address(), { town }));
  return Object.assign(new Customer(), { name, addresses, defaultAddress: addresses[0] });
}

async function saveAndQuery(database: Database): Promise<void> {
  heading('One saveChanges() inserts the cycle');
  const db = new DbContext(database);
  db.add([newCustomer('Acme', ['Leeds', 'York']), newCustomer('Globex', ['Bath'])]);
  const { inserted } = await db.saveChanges();
  console.log(`\nInserted ${inserted} entities.`);

  heading('A typed query reads it back');
  const found = await new DbContext(database)
    .set(Customer)
    .where((c) => c.defaultAddress.town.eq('Leeds'))
    .include('addresses', (addresses) => addresses.orderBy((a) => a.town))
    .toArray();
  for (const { name, addresses } of found) {
    console.log(`\n${name} has addresses in ${addresses.map((address) => address.town).join(' and ')}.`);
  }
}

async function main(url = process.env.DATABASE_URL): Promise<void> {
  if (url && !/^(postgres|postgresql|mysql|mariadb):\/\//.test(url)) {
    return fail('DATABASE_URL must start with postgres:// or mysql://. Unset it to use SQLite.');
  }
  const driver = !url ? sqlite(':memory:') : url.startsWith('postgres') ? postgres(url) : mysql(url);
  const database = new Database({ driver, entities: [Customer] });
  try {
    await database.ensureDeleted(); // Only the two tables above, in case an earlier run left them.
    await database.ensureCreated();
    heading(`The classes give this schema on ${driver.dialect.name}`);
    console.log(database.createScript().trim());

    database.on('statement', printStatement);
    await saveAndQuery(database);
    database.off('statement', printStatement);
    await database.ensureDeleted();
  } finally {
    await database.close();
  }
}

function printStatement({ sql }: { sql: string }): void {
  console.log(`  ${sql}`);
}

function heading(text: string): void {
  console.log(`\n== ${text}\n`);
}

function fail(error: unknown): void {
  console.error(error instanceof KeyweaveError ? error.message : error);
  process.exitCode = 1;
}

main().catch(fail);
