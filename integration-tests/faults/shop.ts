import { Collection, Column, Key, Reference, sql, type Related } from '@keyweave/core';

/** A customer and its address each need the other. */
export class Customer {
  @Key() id = 0;
  @Column({ length: 40 }) name = '';
  @Reference(() => Address) home?: Related<Address>;
  @Column() homeId!: number;
  @Collection(() => Address, { onDelete: 'cascade' }) addresses?: Address[];
}

export class Address {
  @Key() id = 0;
  @Column({ length: 40 }) town = '';
  @Reference(() => Customer) customer?: Related<Customer>;
  @Column() customerId!: number;
}

export function newCustomer(name: string): Customer {
  const home = Object.assign(new Address(), { town: `${name} town` });
  return Object.assign(new Customer(), { name, home, addresses: [home] });
}

/** Counts the customers and addresses that are not paired with their own. */
export const UNPAIRED = sql`SELECT
  (SELECT count(*) FROM customers c LEFT JOIN addresses a ON a.id = c.home_id AND a.customer_id = c.id
    AND substr(a.town, 1, length(c.name)) = c.name WHERE a.id IS NULL) +
  (SELECT count(*) FROM addresses a LEFT JOIN customers c ON c.id = a.customer_id WHERE c.id IS NULL) AS total`;
