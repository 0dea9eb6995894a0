import { Collection, Column, Index, Owned, Reference, type Related, RowVersion } from '@keyweave/core';
import { Address } from './address.js';
import { Payment } from './payments.js';
import { Contact, Tier } from './values.js';

export class Customer {
  id = 0;
  @Index({ unique: true }) @Column({ length: 80 }) name = '';
  @Column({ enum: Tier }) tier: Tier = Tier.Basic;
  @Column() since: Date = new Date(0);
  @Column({ type: 'string', nullable: true }) note: string | null = null;
  @RowVersion() version = 0;
  @Owned(() => Contact) contact = new Contact();
  @Collection(() => Address, { onDelete: 'cascade' }) addresses?: Address[];
  @Reference(() => Address) defaultAddress?: Related<Address>;
  @Column() defaultAddressId!: number;
  @Collection(() => Payment) payments?: Payment[];
}
