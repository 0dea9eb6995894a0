import { Abstract, Column, Inheritance, Key, Table } from '@keyweave/core';

export type Strategy = 'tph' | 'tpt' | 'tpc';

/** One hierarchy, declared anew for each way of storing it. */
function declare(strategy: Strategy) {
  const ownTable = (name: string, hasOne: boolean) => (hasOne ? Table(`${strategy}_${name}`) : () => {});

  @Abstract()
  @Inheritance(strategy)
  @ownTable('vehicles', strategy !== 'tpc')
  abstract class Vehicle {
    @Key() id = 0;
    @Column({ length: 60 }) name = '';
    @Column() year: number = 0;
  }

  @ownTable('cars', strategy !== 'tph')
  class Car extends Vehicle {
    @Column() seats: number = 0;
  }

  @ownTable('trucks', strategy !== 'tph')
  class Truck extends Vehicle {
    @Column() payload: number = 0;
  }

  @ownTable('bikes', strategy !== 'tph')
  class Bike extends Vehicle {
    @Column() gears: number = 0;
  }

  return { Vehicle, Car, Truck, Bike, entities: [Vehicle, Car, Truck, Bike] };
}

export const vehicles = { tph: declare('tph'), tpt: declare('tpt'), tpc: declare('tpc') };
