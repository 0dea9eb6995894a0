// The Sakila sample database, a film rental chain. Keys and foreign keys are found by convention.
import { Collection, Column, Index, Key, Reference, type Related, Table } from '@keyweave/core';

abstract class Stamped {
  @Column() lastUpdate!: Date;
}

abstract class Person extends Stamped {
  @Column({ length: 45 }) firstName!: string;
  @Column({ length: 45 }) lastName!: string;
}

@Table('language')
export class Language extends Stamped {
  @Key() languageId = 0;
  @Column({ length: 20 }) name!: string;
}

@Table('country')
export class Country extends Stamped {
  @Key() countryId = 0;
  @Column({ length: 50 }) country!: string;
}

@Table('city')
export class City extends Stamped {
  @Key() cityId = 0;
  @Column({ length: 50 }) city!: string;
  @Column() countryId!: number;
  @Reference(() => Country) country?: Country;
}

@Table('address')
export class Address extends Stamped {
  @Key() addressId = 0;
  @Column({ length: 50 }) address!: string;
  @Column({ type: 'string', length: 50, nullable: true }) address2!: string | null;
  @Column({ length: 20 }) district!: string;
  @Column({ type: 'string', length: 10, nullable: true }) postalCode!: string | null;
  @Column({ length: 20 }) phone!: string;
  @Column() cityId!: number;
  @Reference(() => City) city?: City;
}

/** A store needs its manager, who needs a store. */
@Table('store')
export class Store extends Stamped {
  @Key() storeId = 0;
  @Column() managerStaffId!: number;
  @Column() addressId!: number;
  @Reference(() => Staff) managerStaff?: Related<Staff>;
  @Reference(() => Address) address?: Address;
  @Collection(() => Staff) staff?: Staff[];
}

@Table('staff')
export class Staff extends Person {
  @Key() staffId = 0;
  @Column({ length: 50 }) email!: string;
  @Column({ length: 16 }) username!: string;
  @Column() active!: boolean;
  @Column() addressId!: number;
  @Column() storeId!: number;
  @Reference(() => Address) address?: Address;
  @Reference(() => Store) store?: Store;
}

@Table('customer')
export class Customer extends Person {
  @Key() customerId = 0;
  @Column({ length: 50 }) email!: string;
  @Column({ type: 'date' }) createDate!: string;
  @Column() active!: boolean;
  @Column() storeId!: number;
  @Column() addressId!: number;
  @Reference(() => Store) store?: Store;
  @Reference(() => Address) address?: Address;
}

@Table('actor')
export class Actor extends Person {
  @Key() actorId = 0;
  @Collection(() => Film, { through: () => FilmActor }) films?: Film[];
}

@Table('category')
export class Category extends Stamped {
  @Key() categoryId = 0;
  @Column({ length: 25 }) name!: string;
  @Collection(() => Film, { through: () => FilmCategory }) films?: Film[];
}

export enum Rating {
  G = 'G',
  PG = 'PG',
  PG13 = 'PG-13',
  R = 'R',
  NC17 = 'NC-17',
}

@Table('film')
export class Film extends Stamped {
  @Key() filmId = 0;
  @Column({ length: 255 }) title!: string;
  @Column() description!: string;
  @Column({ type: 'smallint' }) releaseYear!: number;
  @Column({ type: 'smallint' }) rentalDuration!: number;
  @Column({ type: 'decimal', precision: 4, scale: 2 }) rentalRate!: string;
  @Column({ type: 'smallint' }) length!: number;
  @Column({ type: 'decimal', precision: 5, scale: 2 }) replacementCost!: string;
  @Column({ enum: Rating }) rating!: Rating;
  @Column({ type: 'string', array: true }) specialFeatures!: string[];
  @Column() languageId!: number;
  @Column({ nullable: true }) originalLanguageId!: number | null;
  @Reference(() => Language) language?: Language;
  @Reference(() => Language) originalLanguage?: Language | null;
  @Collection(() => Actor, { through: () => FilmActor }) actors?: Actor[];
  @Collection(() => Category, { through: () => FilmCategory }) categories?: Category[];
  @Collection(() => Inventory) copies?: Inventory[];
}

@Table('film_actor')
export class FilmActor extends Stamped {
  @Key() actorId!: number;
  @Key() filmId!: number;
  @Reference(() => Actor) actor?: Actor;
  @Reference(() => Film) film?: Film;
}

@Table('film_category')
export class FilmCategory extends Stamped {
  @Key() filmId!: number;
  @Key() categoryId!: number;
  @Reference(() => Film) film?: Film;
  @Reference(() => Category) category?: Category;
}

@Table('inventory')
export class Inventory extends Stamped {
  @Key() inventoryId = 0;
  @Column() filmId!: number;
  @Column() storeId!: number;
  @Reference(() => Film) film?: Film;
  @Reference(() => Store) store?: Store;
  @Collection(() => Rental) rentals?: Rental[];
}

@Table('rental')
@Index(['rentalDate', 'inventoryId', 'customerId'], { unique: true })
export class Rental extends Stamped {
  @Key() rentalId = 0;
  @Column() rentalDate!: Date;
  @Column({ type: 'datetime', nullable: true }) returnDate!: Date | null;
  @Column() inventoryId!: number;
  @Column() customerId!: number;
  @Column() staffId!: number;
  @Reference(() => Inventory) inventory?: Inventory;
  @Reference(() => Customer) customer?: Customer;
  @Reference(() => Staff) staff?: Staff;
  @Collection(() => Payment) payments?: Payment[];
}

@Table('payment')
export class Payment {
  @Key() paymentId = 0;
  @Column({ type: 'decimal', precision: 5, scale: 2 }) amount!: string;
  @Column() paymentDate!: Date;
  @Column() customerId!: number;
  @Column() staffId!: number;
  @Column({ nullable: true }) rentalId!: number | null;
  @Reference(() => Customer) customer?: Customer;
  @Reference(() => Staff) staff?: Staff;
  @Reference(() => Rental) rental?: Rental | null;
}

export const CLASSES = {
  language: Language,
  country: Country,
  city: City,
  address: Address,
  store: Store,
  staff: Staff,
  customer: Customer,
  actor: Actor,
  category: Category,
  film: Film,
  film_actor: FilmActor,
  film_category: FilmCategory,
  inventory: Inventory,
  rental: Rental,
  payment: Payment,
};
