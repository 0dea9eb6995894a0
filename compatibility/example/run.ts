import { Database, DbContext } from '@keyweave/core';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { sqlite } from '@keyweave/sqlite';
import { Address } from './address.js';
import { Customer } from './customer.js';
import { Card, Payment, Transfer } from './payments.js';
import { Tier } from './values.js';

const entities = [Customer, Card, Transfer];

/** A driver connects on first use, and writing a script is none. */
function schemas() {
  const drivers = { sqlite: sqlite(':memory:'), postgres: postgres({}), mysql: mysql({}) };
  return Object.fromEntries(
    Object.entries(drivers).map(([name, driver]) => [
      name,
      new Database({ driver, entities }).createScript().trim().split('\n'),
    ]),
  );
}

function describe(payment: Payment): string {
  if (payment instanceof Card) return `card ${payment.digits}: ${payment.amount}`;
  return payment instanceof Transfer ? `transfer ${payment.iban}: ${payment.amount}` : 'unknown';
}

async function saveAndRead(database: Database) {
  const db = new DbContext(database);
  const home = Object.assign(new Address(), { town: 'Leeds' });
  db.add(
    Object.assign(new Customer(), {
      name: 'Acme',
      tier: Tier.Gold,
      since: new Date('2026-03-08T07:30:00Z'),
      addresses: [home],
      defaultAddress: home,
      payments: [
        Object.assign(new Card(), { digits: '4242', amount: '12.5' }),
        Object.assign(new Transfer(), { iban: 'GB33', amount: '7.25' }),
      ],
    }),
  );
  await db.saveChanges();

  const found = await new DbContext(database)
    .set(Customer)
    .where((c) => c.defaultAddress.town.eq('Leeds'))
    .include('defaultAddress.customer')
    .include('payments')
    .single();
  return {
    name: found.name,
    tier: found.tier,
    since: found.since,
    town: found.defaultAddress.town,
    isCycle: found.defaultAddress.customer === found,
    payments: found.payments.map(describe).sort(),
  };
}

/** Prints the schema for every database, and what a save and a query on one of them gave. */
export async function run(url = process.env.DATABASE_URL): Promise<void> {
  const driver = !url ? sqlite(':memory:') : url.startsWith('postgres') ? postgres(url) : mysql(url);
  const database = new Database({ driver, entities });
  try {
    await database.ensureDeleted();
    await database.ensureCreated();
    console.log(JSON.stringify({ schemas: schemas(), saved: await saveAndRead(database) }));
  } finally {
    await database.close();
  }
}
