import {
  Abstract,
  Collection,
  Column,
  Key,
  NotMapped,
  Owned,
  Reference,
  type Related,
  RowVersion,
} from '@keyweave/core';
import { Exclude, Expose } from 'class-transformer';
import { make } from '../support';

export class Address {
  town = '';
  street = '';
  @Exclude() doorCode = '';
}

export class Wrapping {
  paper = 'brown';
  @Column({ type: 'datetime', nullable: true }) orderedAt: Date | null = null;
}

export class Customer {
  @Key() id = 0;
  @Expose({ name: 'full_name' }) name = '';
  @Expose({ groups: ['staff'] }) email = '';
  @Exclude() passwordHash = '';
  trusted = false;
  @Owned(() => Address, { nullable: true }) address: Address | null = null;
  @Collection(() => Order) orders?: Order[];

  @NotMapped()
  set password(text: string) {
    this.passwordHash = `hash of ${text}`;
  }
}

const converter = { toDatabase: (url: URL) => url.href, fromDatabase: (text: string) => new URL(text) };

export class Order {
  @Key() id = 0;
  @RowVersion() version = 0;
  note = 'none';
  placedAt = new Date('2026-03-08T07:30:00.001Z');
  serial = 2n ** 53n + 1n;
  stamp = new Uint8Array([0, 255]);
  @Column({ type: 'bigint', array: true }) parcels = [1n];
  @Column({ type: 'json' }) extras: unknown = {};
  @Column({ type: 'string', converter }) tracking = new URL('https://post.example/1');
  @Owned(() => Wrapping, { json: true }) wrapping = new Wrapping();
  @Reference(() => Customer) customer?: Customer;
  @Collection(() => Line, { onDelete: 'cascade' }) lines?: Line[];
}

@Abstract()
export abstract class Line {
  @Key() id = 0;
  @Column({ type: 'decimal' }) price = '0.00';
  @Reference(() => Order) order?: Related<Order>;
}

export class ProductLine extends Line {
  quantity = 1;
}

export class DiscountLine extends Line {
  code = '';
}

export const CLASSES = [Customer, ProductLine, DiscountLine];

export function makeCustomer(): Customer {
  const lines = [
    make(ProductLine, { price: '9.50', quantity: 2 }),
    make(DiscountLine, { price: '-1.00', code: 'HI' }),
  ];
  return make(Customer, {
    name: 'Ada',
    email: 'ada@shop.example',
    password: 'secret',
    address: make(Address, { town: 'Leeds', street: 'Briggate', doorCode: '1234' }),
    orders: [make(Order, { lines })],
  });
}
