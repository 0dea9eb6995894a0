import { DbContext } from '@keyweave/core';
import { Customer, Payment } from './model.js';

export class Shop extends DbContext {
  readonly customers = this.set(Customer);
  readonly payments = this.set(Payment);
}
