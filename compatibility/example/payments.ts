import { Abstract, Check, Column, Reference, type Related } from '@keyweave/core';
import { Customer } from './customer.js';

@Abstract()
@Check('positive_amount', (p) => p.amount.gt('0'))
export abstract class Payment {
  id = 0;
  @Column({ type: 'decimal' }) amount = '0';
  @Reference(() => Customer) customer?: Related<Customer>;
}

export class Card extends Payment {
  @Column({ length: 4 }) digits = '';
}

export class Transfer extends Payment {
  iban = '';
}
