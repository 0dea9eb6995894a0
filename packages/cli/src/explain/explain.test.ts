import {
  Abstract,
  Collection,
  Column,
  Database,
  Owned,
  Reference,
  type Related,
  SplitTable,
} from '@keyweave/core';
import { modelOf } from '@keyweave/core/internal';
import { sqlite } from '@keyweave/sqlite';
import { typesNamed } from './explain';
import { explainClass } from './explanation';
import { printExplanations } from './print';

class Address {
  town = '';
}

@SplitTable('customer_notes', ['note'])
class Customer {
  id = 0;
  @Column({ length: 80 }) name = '';
  note = '';
  @Owned(() => Address) address = new Address();
  @Collection(() => Tag) tags?: Tag[];
}

class Tag {
  id = 0;
  @Collection(() => Customer) customers?: Customer[];
}

@Abstract()
class Payment {
  id = 0;
  @Reference(() => Customer) payer?: Related<Customer>;
}

class Cheque extends Payment {
  @Column({ default: 'none' }) bank = '';
}

const model = modelOf(
  new Database({
    driver: sqlite(':memory:'),
    entities: [Payment, Cheque],
    configure: (builder) => void builder.entity(Customer).column('name', { name: 'full_name' }),
  }),
);

const explained = (name: string) =>
  printExplanations(typesNamed(model, name).map(explainClass)).replace(/ +/g, ' ');

test('each setting is shown with the decorator, call or convention that decided it', () => {
  const text = explained('customer');
  expect(text).toMatch(
    /name customers\.full_name string\(80\) @Column \(length\), \.column\(\) \(name\), typeFrom/,
  );
  expect(text).toContain('table customer_notes (id)');
  expect(text).toContain('address.town customers.address_town string');
  expect(text).toContain('tags many-to-many Tag, through customer_tags, inverse customers');
  expect(text).toContain('keyByName The key is the property id, or <class>Id.');
});

test('a subclass shows its discriminator and what it inherits', () => {
  const text = explained('Cheque');
  expect(text).toContain('Cheque (extends Payment)');
  expect(text).toContain("table payments (id), where discriminator = 'Cheque'");
  expect(text).toContain('payer_id payer_id int, hidden');
  expect(text).toContain('Payment(payer_id) -> Customer(id), required, on delete restrict');
  expect(text).toContain('ix_payments_payer_id index (payer_id) foreignKeyIndex');
});

test('abstract classes and join tables are explained too', () => {
  expect(explained('Payment')).toContain('Payment (abstract)');
  expect(explained('customer_tags')).toContain('(no navigation) many-to-one Tag');
});

test('an unknown class is refused with the known ones', () => {
  expect(() => explained('Custmer')).toThrow(
    'Its classes are: Cheque, Customer, Payment, Tag, customer_tags.',
  );
});
