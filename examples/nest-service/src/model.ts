import {
  Abstract,
  Check,
  Collection,
  Column,
  Index,
  Key,
  Reference,
  type Related,
  Required,
  RowVersion,
} from '@keyweave/core';
import { Exclude, Expose } from 'class-transformer';

/** A customer needs a default address, and every address needs its customer. */
@Check('credit_limit', (c) => c.balance.lte('1000'))
export class Customer {
  @Key() id = 0;
  @RowVersion() version = 0;
  @Required() @Column({ length: 80 }) name = '';
  @Required() @Index({ unique: true }) @Column({ length: 120 }) email = '';
  @Column({ type: 'decimal' }) balance = '0.00';
  @Collection(() => Address, { onDelete: 'cascade' }) addresses?: Address[];
  @Reference(() => Address) defaultAddress?: Related<Address>;
  @Column() defaultAddressId!: number;
  @Collection(() => Payment, { onDelete: 'cascade' }) payments?: Payment[];
}

export class Address {
  @Key() id = 0;
  @Required() @Column({ length: 80 }) town = '';
  @Reference(() => Customer) customer?: Related<Customer>;
}

@Abstract()
@Check('positive_amount', (p) => p.amount.gt('0'))
export abstract class Payment {
  @Key() id = 0;
  @Column({ type: 'decimal' }) amount = '0.00';
  @Column() paidAt: Date = new Date();
  @Reference(() => Customer) customer?: Related<Customer>;
}

export class CardPayment extends Payment {
  @Exclude({ toPlainOnly: true }) @Required() @Column({ length: 40 }) cardToken = '';
}

export class BankTransfer extends Payment {
  @Expose({ name: 'reference' }) @Column({ length: 35 }) remittance = '';
}
