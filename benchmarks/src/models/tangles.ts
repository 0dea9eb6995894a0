// With Customer, Company and Step, the tables of the ordering benchmark.
import { Column, Key, Reference, type Related } from '@keyweave/core';
import { Company, Customer, Step } from './everyday';

export class Link {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column() parentId = 0;
  @Reference(() => Link) parent?: Related<Link>;
}

export class LooseKnot {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column({ nullable: true }) redId: number | null = null;
  @Column({ nullable: true }) greenId: number | null = null;
  @Column({ nullable: true }) blueId: number | null = null;
  @Reference(() => LooseKnot) red?: Related<LooseKnot>;
  @Reference(() => LooseKnot) green?: Related<LooseKnot>;
  @Reference(() => LooseKnot) blue?: Related<LooseKnot>;
}

export class TightKnot {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column() redId = 0;
  @Column() greenId = 0;
  @Column() blueId = 0;
  @Reference(() => TightKnot) red?: Related<TightKnot>;
  @Reference(() => TightKnot) green?: Related<TightKnot>;
  @Reference(() => TightKnot) blue?: Related<TightKnot>;
}

export const entities = [Customer, Company, Step, Link, LooseKnot, TightKnot];
