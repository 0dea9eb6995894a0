import { Abstract, Column, Inheritance, Key, Table } from '@keyweave/core';

export type Strategy = 'tph' | 'tpt' | 'tpc';

// Written out three times: one base under nine subclasses would make V8 initialize its fields ten times as slowly.
@Abstract()
@Inheritance('tph')
@Table('tph_vehicles')
abstract class TphVehicle {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column() year: number = 0;
}

@Abstract()
@Inheritance('tpt')
@Table('tpt_vehicles')
abstract class TptVehicle {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column() year: number = 0;
}

@Abstract()
@Inheritance('tpc')
abstract class TpcVehicle {
  @Key() id = 0;
  @Column({ length: 60 }) name = '';
  @Column() year: number = 0;
}

/** The subclasses, declared anew for each way of storing them. */
function declare(strategy: Strategy, Vehicle: typeof TphVehicle) {
  const ownTable = (name: string, hasOne: boolean) => (hasOne ? Table(`${strategy}_${name}`) : () => {});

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

export const vehicles = {
  tph: declare('tph', TphVehicle),
  tpt: declare('tpt', TptVehicle),
  tpc: declare('tpc', TpcVehicle),
};
