import {
  Abstract,
  Collection,
  Column,
  ConcurrencyError,
  ConstraintError,
  Index,
  Key,
  type ModelBuilder,
  PartialOf,
  Reference,
  type Related,
  RowVersion,
  SplitTable,
  sql,
  Table,
  View,
} from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';
import { ids, idsOf, refusal, sortedIds } from './results';

class Depot {
  id = 0;
  @Collection(() => Vehicle) vehicles?: Vehicle[];
}

class Driver {
  id = 0;
  name = '';
}

@Abstract()
abstract class Vehicle {
  id = 0;
  @Index({ unique: true }) @Column({ length: 10 }) plate = '';
  miles = 0;
  @RowVersion() version = 0;
  depotId = 0;
  @Reference(() => Depot) depot?: Depot;
}

class Car extends Vehicle {
  seats = 0;
  @Reference(() => Driver, { nullable: true }) driver?: Driver | null;
}

class Taxi extends Car {
  @Column({ type: 'decimal', precision: 6, scale: 2 }) fare = '0';
}

class Truck extends Vehicle {
  tons = 0;
  @Collection(() => Crate, { onDelete: 'cascade' }) crates?: Crate[];
}

class Crate {
  id = 0;
  label = '';
}

describe.each<[string, (model: ModelBuilder) => unknown]>([
  ['TPH', () => undefined],
  ['TPH with JSON', (model) => model.entity(Vehicle).inheritance('tph', { json: 'details' })],
  ['TPH with a further table', (model) => model.entity(Truck).table('trucks')],
  ['TPT', (model) => model.entity(Vehicle).inheritance('tpt')],
  ['TPC', (model) => model.entity(Vehicle).inheritance('tpc')],
  [
    'TPT over TPC',
    (model) => [model.entity(Vehicle).inheritance('tpt'), model.entity(Car).inheritance('tpc')],
  ],
])('under %s', (_title, configure) => {
  let fleet: TestDatabase;
  beforeEach(async () => {
    fleet = await createDatabase([Vehicle, Car, Taxi, Truck], {
      configure: (model) => void configure(model),
    });
    const driver = make(Driver, { name: 'Dot' });
    const vehicles = [
      make(Car, { id: 1, plate: 'car', miles: 10, seats: 4, driver }),
      make(Taxi, { id: 2, plate: 'taxi', miles: 30, seats: 6, fare: '2.5' }),
      make(Truck, {
        id: 3,
        plate: 'truck',
        miles: 20,
        tons: 7,
        crates: [make(Crate, { label: 'tea' }), make(Crate, { label: 'rice' })],
      }),
    ];
    await fleet.save(make(Depot, { id: 1, vehicles }), ...vehicles);
  });
  const vehicles = () =>
    fleet
      .context()
      .set(Vehicle)
      .orderBy((v) => v.id);

  test('[H13] subtypes are read, told apart, included, paged and locked', async () => {
    const all = await vehicles()
      .include(Car, 'driver')
      .include(Truck, 'crates', (q) => q.orderBy((c) => c.label).take(1))
      .toArray();
    expect(all.map((v) => v.constructor)).toEqual([Car, Taxi, Truck]);
    expect(all).toMatchObject([
      { driver: { name: 'Dot' } },
      { driver: null, fare: '2.50', seats: 6 },
      { crates: [{ label: 'rice' }] },
    ]);

    const depots = fleet.context().set(Depot);
    const top = await depots
      .include('vehicles', (q) =>
        q
          .orderBy((v) => v.miles.desc())
          .take(2)
          .include(Truck, 'crates'),
      )
      .single();
    expect(top.vehicles).toMatchObject([{ fare: '2.50' }, { tons: 7, crates: [{}, {}] }]);
    expect(
      await depots
        .select((d) => [
          d.vehicles.ofType(Car).sum((c) => c.seats),
          d.vehicles.ofType(Taxi).select((t) => t.fare),
        ])
        .single(),
    ).toEqual([10, ['2.50']]);

    expect(
      await ids(
        vehicles()
          .ofType(Car)
          .where((c) => c.seats.gt(4)),
      ),
    ).toEqual([2]);
    expect(await ids(vehicles().skip(1).ofType(Car))).toEqual([2]);
    expect(await ids(vehicles().where((v) => v.is(Taxi).or(v.as(Truck).crates.any())))).toEqual([2, 3]);
    expect(
      await vehicles()
        .select((v) => [v.as(Car).seats, v.as(Car).driver.name, v.as(Truck).tons])
        .toArray(),
    ).toEqual([
      [4, 'Dot', null],
      [6, null, null],
      [null, null, 7],
    ]);
    expect(await fleet.context().set(Truck).find(1)).toBeNull();

    const byMiles = vehicles().orderBy((v) => v.miles);
    expect(
      idsOf((await byMiles.page({ size: 2, after: (await byMiles.page({ size: 1 })).next })).items),
    ).toEqual([3, 2]);
    await fleet.database.transaction(async (db) =>
      expect(await db.set(Vehicle).forUpdate().find(3)).toMatchObject({ tons: 7 }),
    );
  });

  test('[H13] bulk updates cross the tables, and make tracked entities stale', async () => {
    const db = fleet.context();
    const taxi = await db.set(Taxi).single();
    expect(
      await db
        .set(Vehicle)
        .where((v) => v.miles.gt(10))
        .executeUpdate((v) => ({ miles: v.miles.add(1) })),
    ).toBe(2);
    expect(
      await db
        .set(Car)
        .where((c) => c.seats.lt(5))
        .executeUpdate((c) => ({ miles: c.seats, seats: c.miles })),
    ).toBe(1);
    expect(
      await db
        .set(Taxi)
        .where({ plate: 'taxi' })
        .executeUpdate((t) => ({ fare: t.fare.multiply('1.001').add(1) })),
    ).toBe(1);
    expect(await db.set(Vehicle).ofType(Truck).executeUpdate({ tons: 7 }, { all: true })).toBe(1);
    expect(await vehicles().toArray()).toMatchObject([
      { miles: 4, seats: 10, version: 2 },
      { miles: 31, seats: 6, fare: '3.50', version: 3 },
      { miles: 21, tons: 7, version: 3 },
    ]);
    await expect(db.set(Truck).executeUpdate({ plate: 'car' }, { all: true })).rejects.toThrow(
      ConstraintError,
    );
    taxi.fare = '9';
    await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  });

  test('[H13] bulk deletes remove every row of an entity, and its dependents', async () => {
    const db = fleet.context();
    expect(
      await db
        .set(Car)
        .where((c) => c.miles.gt(10))
        .executeDelete(),
    ).toBe(1);
    expect(await ids(vehicles())).toEqual([1, 3]);
    expect(
      await db
        .set(Vehicle)
        .where((v) => v.depot.id.eq(1))
        .executeDelete(),
    ).toBe(2);
    for (const { name } of fleet.database.model.tables.filter(
      ({ name }) => /vehicle|car|taxi|truck|crate/.test(name) && !/seq|key/.test(name),
    )) {
      expect(await fleet.bare.query(`SELECT * FROM "${name}"`)).toEqual([]);
    }
  });

  test('[H13] upserts insert and update each class, and never change a class', async () => {
    const db = fleet.context();
    const rows = [
      make(Taxi, { plate: 'taxi', depotId: 1, seats: 7, fare: '4' }),
      make(Truck, { plate: 'new', depotId: 1, tons: 2 }),
    ];
    await db.set(Vehicle).upsert(rows, { on: 'plate' });
    await db.set(Car).upsert({ id: 1, plate: 'car', depotId: 1, seats: 2 });
    await expect(db.set(Truck).upsert({ plate: 'car', depotId: 1 }, { on: 'plate' })).rejects.toThrow(
      ConstraintError,
    );
    expect(await vehicles().toArray()).toMatchObject([
      { seats: 2, miles: 10, version: 2 },
      { id: 2, seats: 7, fare: '4.00', version: 2 },
      { version: 1 },
      { plate: 'new', tons: 2, version: 1 },
    ]);
  });
});

test('a row of an unknown class is a clear error', async () => {
  class Pet {
    id = 0;
  }
  class Cat extends Pet {}
  const { bare, context } = await createDatabase([Pet, Cat]);
  await bare.execute("INSERT INTO pets (id, discriminator) VALUES (1, 'Cat'), (2, 'Dog')");
  expect((await refusal(() => context().set(Pet).toArray())).message).toMatch(
    /Pet.*'discriminator'.*@DiscriminatorValue/,
  );
  expect(await ids(context().set(Cat))).toEqual([1]);
});

describe('split entities', () => {
  @SplitTable('salaries', ['salary'])
  @SplitTable('remarks', ['remark'], { optional: true })
  class Employee {
    id = 0;
    name = '';
    salary = 0;
    @Column({ type: 'string', nullable: true }) remark: string | null = null;
    @RowVersion() version = 0;
    @Reference(() => Photo, { nullable: true }) photo?: Related<Photo> | null;
  }
  @Table('employees')
  class Photo {
    @Key() employeeId = 0;
    @Reference(() => Employee) employee?: Related<Employee>;
    format = '';
  }
  @PartialOf(() => Employee)
  class Badge {
    id = 0;
    name = '';
  }
  @View('payroll')
  class Payroll {
    salary = 0;
  }

  test('[H13] are queried and written in bulk through all their tables', async () => {
    const { context, save, bare } = await createDatabase([Employee, Badge, Payroll]);
    await save(
      make(Employee, { id: 1, name: 'a', salary: 5, photo: make(Photo, { format: 'png' }) }),
      make(Employee, { id: 2, name: 'b', salary: 5, remark: 'new' }),
    );
    const db = context();
    const employees = db.set(Employee).asNoTracking().include('photo');
    expect(await sortedIds(employees.where((e) => e.remark.isNull().and(e.photo.format.eq('png'))))).toEqual([
      1,
    ]);

    expect(
      await employees
        .where({ salary: 5 })
        .executeUpdate((e) => ({ salary: e.salary.add(e.id), remark: e.photo.format })),
    ).toBe(2);
    expect(await db.set(Photo).executeUpdate({ format: 'gif' }, { all: true })).toBe(1);
    expect(await db.set(Badge).where({ name: 'b' }).executeUpdate({ name: 'B' })).toBe(1);
    await db.set(Employee).upsert({ id: 3, name: 'c', salary: 7 });
    expect(await employees.orderBy((e) => e.id).toArray()).toMatchObject([
      { salary: 6, remark: 'png', version: 3, photo: { format: 'gif' } },
      { name: 'B', salary: 7, remark: null, version: 3, photo: null },
      { salary: 7, version: 1 },
    ]);
    expect(await bare.query('SELECT id FROM remarks')).toEqual([{ id: 1 }]);
    expect(await ids(db.set(Employee).fromSql(sql`select * from employees order by id desc`))).toEqual([
      3, 2, 1,
    ]);

    await bare.execute('CREATE VIEW payroll AS SELECT salary FROM salaries');
    const first = await db.set(Payroll).page({ size: 2 });
    expect(
      [...first.items, ...(await db.set(Payroll).page({ size: 2, after: first.next })).items].map(
        ({ salary }) => salary,
      ),
    ).toEqual([6, 7, 7]);
    expect((await refusal(() => db.set(Payroll).executeDelete({ all: true }))).code).toBe('readOnly');
    expect((await refusal(() => db.set(Badge).executeDelete({ all: true }))).code).toBe('readOnly');

    expect(await db.set(Photo).executeDelete({ all: true })).toBe(1);
    expect(await employees.find(1)).toMatchObject({ photo: null });
    expect(await employees.where({ salary: 7 }).executeDelete()).toBe(2);
    expect(await bare.query('SELECT id FROM salaries')).toEqual([{ id: 1 }]);
  });
});
