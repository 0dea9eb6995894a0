import { Collection, Column, Index, Key, Owned, Reference, type Related, RowVersion } from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';

export class Address {
  street = '';
  town = '';
}

export class Phone {
  kind = '';
  digits = '';
}

export class Customer {
  @Key() id = 0;
  @Column({ length: 20 }) name = '';
  @Column({ type: 'string', nullable: true }) email: string | null = null;
  @Column({ type: 'decimal', precision: 10, scale: 2 }) credit = '0';
  active = true;
  @Column({ type: 'string', array: true }) labels: string[] = [];
  @Column({ type: 'json', nullable: true }) settings: unknown = null;
  @Owned(() => Address, { nullable: true }) address: Address | null = null;
  @Owned(() => Phone) phones: Phone[] = [];
  @Collection(() => Order, { onDelete: 'cascade' }) orders?: Order[];
}

export class Order {
  @Key() id = 0;
  @Column({ enum: ['open', 'paid'] }) status: 'open' | 'paid' = 'open';
  @Column({ type: 'decimal', precision: 10, scale: 2 }) total = '0';
  placedAt = new Date(0);
  @Column({ type: 'int', nullable: true }) priority: number | null = null;
  customerId = 0;
  @Reference(() => Customer) customer?: Related<Customer>;
  @Reference(() => Courier, { nullable: true }) courier?: Related<Courier> | null;
  @Collection(() => Line, { onDelete: 'cascade' }) lines?: Line[];
}

export class Courier {
  @Key() id = 0;
  name = '';
}

export class Line {
  @Key() orderId = 0;
  @Key() productId = 0;
  quantity = 0;
  @Reference(() => Order) order?: Related<Order>;
  @Reference(() => Product) product?: Related<Product>;
}

export class Product {
  @Key() id = 0;
  @Index({ unique: true }) @Column({ length: 20 }) code = '';
  @Index({ unique: true }) @Column({ length: 20 }) name = '';
  stock = 0;
  @RowVersion() version = 0;
  @Collection(() => Tag) tags?: Tag[];
}

export class Tag {
  @Key() id = 0;
  name = '';
  @Collection(() => Product) products?: Product[];
}

/**
 * | Customer     | Orders                                                                             |
 * | ------------ | ---------------------------------------------------------------------------------- |
 * | 1 Ada, Leeds | 1 (9.50: 1 anvil, 2 bolts, 3 cogs), 2 (100.00: 5 bolts), 3 (20.25, with no lines)  |
 * | 2 Bob, York  | 4 (300.00: 4 anvils, 1 cog), 5 (20.25: 7 cogs)                                     |
 * | 3 cy, Leeds  | none                                                                               |
 * | 4 Dee        | none                                                                               |
 */
export async function createShop(): Promise<TestDatabase> {
  const shop = await createDatabase([Customer]);
  const [metal, small] = ['metal', 'small'].map((name, index) => make(Tag, { id: index + 1, name }));
  const courier = make(Courier, { id: 1, name: 'Swift' });
  const at = (town: string) => make(Address, { street: 'High Street', town });
  const order = (id: number, customerId: number, total: string, rest: Partial<Order>) =>
    make(Order, { id, customerId, total, placedAt: new Date(Date.UTC(2026, 0, id)), ...rest });
  const lines = [
    [1, 1, 1],
    [1, 2, 2],
    [1, 3, 3],
    [2, 2, 5],
    [4, 1, 4],
    [4, 3, 1],
    [5, 3, 7],
  ];
  await shop.save(
    make(Customer, {
      id: 1,
      name: 'Ada',
      email: 'ada@example.com',
      credit: '50',
      labels: ['vip', 'early'],
      settings: { theme: 'dark', sizes: [3, 5], level: 2 },
      address: at('Leeds'),
      phones: [make(Phone, { kind: 'home', digits: '111' }), make(Phone, { kind: 'work', digits: '222' })],
    }),
    make(Customer, {
      id: 2,
      name: 'Bob',
      credit: '10',
      labels: ['early'],
      settings: { level: '2' },
      address: at('York'),
    }),
    make(Customer, { id: 3, name: 'cy', email: 'cy@example.com', active: false, address: at('Leeds') }),
    make(Customer, { id: 4, name: 'Dee' }),
    metal,
    small,
    courier,
    make(Product, { id: 1, code: 'A', name: 'Anvil', stock: 10, tags: [metal] }),
    make(Product, { id: 2, code: 'B', name: 'Bolt', stock: 20, tags: [metal, small] }),
    make(Product, { id: 3, code: 'C', name: 'Cog', stock: 0 }),
    order(1, 1, '9.50', { priority: 2, courier }),
    order(2, 1, '100', { status: 'paid' }),
    order(3, 1, '20.25', { priority: 1 }),
    order(4, 2, '300', { status: 'paid', priority: 2, courier }),
    order(5, 2, '20.25', {}),
    ...lines.map(([orderId, productId, quantity]) => make(Line, { orderId, productId, quantity })),
  );
  return shop;
}
