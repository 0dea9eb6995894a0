import { Column, Key, Reference, type Related } from '@keyweave/core';
import { Customer } from './customer.js';

export class Address {
  @Key() id = 0;
  town = '';
  verified = false;
  @Reference(() => Customer) customer?: Related<Customer>;
  @Column() customerId!: number;
}
