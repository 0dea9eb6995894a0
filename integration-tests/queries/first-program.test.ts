import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Customer {
  @Key() id = 0;
  @Column({ length: 80 }) name = '';
  @Collection(() => Address, { onDelete: 'cascade' }) addresses?: Address[];
  @Reference(() => Address) defaultAddress?: Related<Address>;
  @Column() defaultAddressId!: number;
}

class Address {
  @Key() id = 0;
  town = '';
  @Reference(() => Customer) customer?: Related<Customer>;
  @Column() customerId!: number;
}

test('a required cycle is saved, queried through a navigation, loaded and deleted', async () => {
  const { context, save } = await createDatabase([Customer]);
  const home = make(Address, { town: 'Leeds' });
  await save(make(Customer, { name: 'Acme', addresses: [home], defaultAddress: home }));

  const db = context();
  const [found] = await db
    .set(Customer)
    .where((c) => c.defaultAddress.town.eq('Leeds'))
    .include('addresses')
    .toArray();
  expect(found.addresses.map((address) => address.town)).toEqual(['Leeds']);
  expect(await db.set(Customer).find(found.id)).toBe(found);
  expect((await db.load(found, 'defaultAddress.customer')).defaultAddress.customer).toBe(found);

  const other = context();
  other.remove(await other.set(Customer).single());
  await other.saveChanges();
  expect(await context().set(Address).count()).toBe(0);
});
