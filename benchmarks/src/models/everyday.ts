// The ten entities of the everyday workloads and of the cold start.
import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';

export class Item {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column({ length: 80 }) email = '';
  @Column() quantity: number = 0;
  @Column() active: boolean = false;
  @Column() createdAt!: Date;
}

export class Customer {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column({ nullable: true }) defaultAddressId: number | null = null;
  @Reference(() => Address) defaultAddress?: Related<Address> | null;
  @Collection(() => Address) addresses?: Address[];
}

export class Address {
  @Key() id = 0;
  @Column({ length: 60 }) town = '';
  @Column() customerId = 0;
  @Reference(() => Customer) customer?: Related<Customer>;
}

/** The same cycle as that of Customer and Address, with both foreign keys NOT NULL. */
export class Company {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column() headOfficeId = 0;
  @Reference(() => Office) headOffice?: Related<Office>;
  @Collection(() => Office) offices?: Office[];
}

export class Office {
  @Key() id = 0;
  @Column({ length: 60 }) town = '';
  @Column() companyId = 0;
  @Reference(() => Company) company?: Related<Company>;
}

export class Step {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column({ nullable: true }) parentId: number | null = null;
  @Reference(() => Step) parent?: Related<Step> | null;
}

export class Author {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Collection(() => Book) books?: Book[];
}

export class Book {
  @Key() id = 0;
  @Column({ length: 80 }) title = '';
  @Column() pages: number = 0;
  @Column() authorId = 0;
  @Reference(() => Author) author?: Related<Author>;
}

export class Reader {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
}

export class Review {
  @Key() id = 0;
  @Column() stars: number = 0;
  @Column() bookId = 0;
  @Column() readerId = 0;
  @Reference(() => Book) book?: Book;
  @Reference(() => Reader) reader?: Reader;
}

export const entities = [Item, Customer, Address, Company, Office, Step, Author, Book, Reader, Review];
