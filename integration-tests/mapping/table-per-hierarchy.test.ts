import {
  Abstract,
  Collection,
  Column,
  ConstraintError,
  Discriminator,
  DiscriminatorValue,
  Index,
  Inheritance,
  KeyweaveError,
  NotMapped,
  Reference,
  type Related,
  ValidationError,
} from '@keyweave/core';
import { createDatabase, make } from '../support';

describe.each([
  ['the class name', undefined, undefined, ['Animal', 'Dog']],
  ['strings', 'a', "d'og", ['a', "d'og"]],
  ['integers', 0, 7, [0, 7]],
  ['booleans', false, true, [0, 1]],
])('[H1] a discriminator that holds %s', (_title, baseValue, dogValue, stored) => {
  class Animal {
    id = 0;
    name = '';
  }
  class Dog extends Animal {
    tricks = 0;
  }
  const open = () =>
    createDatabase([Animal, Dog], {
      configure(model) {
        if (baseValue !== undefined) model.entity(Animal).discriminatorValue(baseValue);
        if (dogValue !== undefined) model.entity(Dog).discriminatorValue(dogValue);
      },
    });

  test('tells the classes apart in one table', async () => {
    const { bare, context, save } = await open();
    const animals = [make(Animal, { name: 'a' }), make(Dog, { name: 'b', tricks: 2 })];
    await save(...animals);
    expect(await bare.columns('animals')).toEqual(['discriminator', 'id', 'name', 'tricks?']);
    expect(await bare.rows('animals', 'name', 'discriminator')).toEqual([
      ['a', stored[0]],
      ['b', stored[1]],
    ]);

    const db = context();
    const loaded = await db
      .set(Animal)
      .orderBy((a) => a.name)
      .toArray();
    expect(loaded).toStrictEqual(animals);
    expect(await context().set(Dog).find(animals[0].id)).toBeNull();

    (loaded[1] as Dog).tricks = 3;
    db.remove(loaded[0]);
    await db.saveChanges();
    expect(await bare.rows('animals', 'name', 'tricks')).toEqual([['b', 3]]);
  });
});

test('[H1] an unknown discriminator value is a clear error', async () => {
  class Animal {
    id = 0;
  }
  class Dog extends Animal {}
  const { bare, context } = await createDatabase([Animal, Dog]);
  await bare.execute(`INSERT INTO animals (discriminator) VALUES ('Unicorn')`);

  const reading = context().set(Animal).toArray();
  await expect(reading).rejects.toThrow(KeyweaveError);
  await expect(reading).rejects.toThrow(/Animal.*discriminator|discriminator.*Animal/s);
});

test('[H1] a ref to an abstract base with one subclass is updated and deleted', async () => {
  @Abstract()
  class Animal {
    id = 0;
    name = '';
  }
  class Dog extends Animal {}
  const { bare, context, save } = await createDatabase([Animal, Dog]);
  await save(make(Dog, { id: 1 }), make(Dog, { id: 2 }));

  const db = context();
  db.ref(Animal, 1).name = 'rex';
  db.remove(db.ref(Animal, 2));
  await db.saveChanges();
  expect(await bare.rows('animals', 'name')).toEqual([['rex']]);
});

test("[H1] a discriminator that is a mapped foreign key is decided by the object's class", async () => {
  class Kind {
    id = 0;
    label = '';
  }
  @Abstract()
  @Discriminator({ property: 'kindId' })
  class Doc {
    id = 0;
    title = '';
    kindId = 0;
    @Reference(() => Kind) kind?: Kind;
  }
  @DiscriminatorValue(1)
  class Memo extends Doc {}
  @DiscriminatorValue(2)
  class Letter extends Doc {}
  const { bare, context, save } = await createDatabase([Doc, Memo, Letter]);
  expect(await bare.foreignKeys('docs')).toEqual([expect.stringMatching(/^kind_id -> kinds\(id\)/)]);
  await save(make(Kind, { id: 1, label: 'memo' }), make(Kind, { id: 2, label: 'letter' }));

  const letter = make(Letter, { title: 'b', kindId: 1 });
  await save(make(Memo, { title: 'a' }), letter);
  expect(letter.kindId).toBe(2);

  const db = context();
  const docs = await db
    .set(Doc)
    .include('kind')
    .orderBy((d) => d.title)
    .toArray();
  expect(docs.map((doc) => [doc.constructor, doc.kindId, doc.kind.label])).toEqual([
    [Memo, 1, 'memo'],
    [Letter, 2, 'letter'],
  ]);

  docs[0].title = 'c';
  db.remove(docs[1]);
  await db.saveChanges();
  expect(await bare.rows('docs', 'title', 'kind_id')).toEqual([['c', 1]]);
});

test('[H2] siblings share a column, which a check requires of those that need it', async () => {
  class Shape {
    id = 0;
  }
  class Circle extends Shape {
    size = 0;
  }
  class Square extends Shape {
    @Column({ nullable: true, type: 'int' }) size: number | null = null;
  }
  const { bare, context, save } = await createDatabase([Shape, Circle, Square]);
  expect(await bare.columns('shapes')).toEqual(['discriminator', 'id', 'size?']);
  await save(make(Shape), make(Circle, { size: 1 }), make(Square, { size: 1 }), make(Square));

  await expect(bare.execute(`INSERT INTO shapes (discriminator) VALUES ('Circle')`)).rejects.toThrow(
    /ck_shapes_size_required/,
  );
  await expect(save(make(Circle, { size: null as never }))).rejects.toThrow(ValidationError);

  const db = context();
  const circle = await db.set(Circle).where({ size: 1 }).single();
  circle.size = 2;
  db.remove(await db.set(Square).toArray());
  await db.saveChanges();
  expect(await bare.rows('shapes', 'discriminator', 'size')).toEqual([
    ['Circle', 2],
    ['Shape', null],
  ]);
});

test("[H2] a subtype's unique index leaves alone a sibling that shares the column", async () => {
  @Abstract()
  class Vehicle {
    id = 0;
  }
  class Car extends Vehicle {
    @Index({ unique: true }) plate = '';
  }
  class Trailer extends Vehicle {
    plate = '';
  }
  const { save } = await createDatabase([Vehicle, Car, Trailer]);
  await save(make(Car, { plate: 'x' }), make(Trailer, { plate: 'x' }), make(Trailer, { plate: 'x' }));
  await expect(save(make(Car, { plate: 'x' }))).rejects.toMatchObject({ kind: 'unique' });
});

describe.each(['a reference on the base', 'a property on the base', 'a property on each'])(
  '[H3] cars and bikes, with %s,',
  (variant) => {
    class Organisation {
      id = 0;
      name = '';
      @Collection(() => Car, { onDelete: 'cascade' }) cars?: Car[];
      @Collection(() => Bike, { onDelete: 'cascade' }) bikes?: Bike[];
    }
    @Abstract()
    class Vehicle {
      id = 0;
      name = '';
      declare organisationId: number;
      declare organisation?: Organisation;
    }
    class Car extends Vehicle {}
    class Bike extends Vehicle {}
    const open = () =>
      createDatabase([Organisation, Vehicle], {
        configure(model) {
          for (const holder of variant === 'a property on each' ? [Car, Bike] : [Vehicle])
            model.entity(holder).column('organisationId');
          if (variant === 'a reference on the base')
            model.entity(Vehicle).reference('organisation', () => Organisation);
        },
      });

    test('share one foreign key, and each collection holds its own type', async () => {
      const { bare, context, save } = await open();
      expect(await bare.columns('vehicles')).toEqual(['discriminator', 'id', 'name', 'organisation_id']);
      expect(await bare.foreignKeys('vehicles')).toHaveLength(1);
      await save(
        make(Organisation, {
          name: 'a',
          cars: [make(Car, { name: 'car' })],
          bikes: [make(Bike, { name: 'bike' })],
        }),
        make(Organisation, { name: 'b' }),
      );

      const db = context();
      const [a, b] = await db
        .set(Organisation)
        .include('cars')
        .include('bikes')
        .orderBy((o) => o.name)
        .toArray();
      expect([a.cars.map((car) => car.constructor), a.bikes.map((bike) => bike.constructor)]).toEqual([
        [Car],
        [Bike],
      ]);

      const [car] = a.cars.splice(0);
      b.cars.push(car);
      a.bikes[0].organisationId = b.id;
      await db.saveChanges();
      expect([car.organisationId, a.bikes.length, b.bikes.length, b.cars.length]).toEqual([b.id, 0, 1, 1]);
      expect(car.organisation).toBe(variant === 'a reference on the base' ? b : undefined);

      const other = context();
      other.remove((await other.set(Organisation).find(b.id))!);
      await other.saveChanges();
      expect(await bare.count('vehicles')).toBe(0);
    });
  },
);

test("[H3] setting the base's reference moves a vehicle between loaded collections", async () => {
  class Organisation {
    id = 0;
    @Collection(() => Car) cars?: Car[];
    @Collection(() => Bike) bikes?: Bike[];
  }
  @Abstract()
  class Vehicle {
    id = 0;
    @Reference(() => Organisation) organisation?: Organisation;
  }
  class Car extends Vehicle {}
  class Bike extends Vehicle {}
  const { context, save } = await createDatabase([Organisation, Vehicle]);
  await save(make(Car, { organisation: make(Organisation) }));

  const db = context();
  const from = await db.set(Organisation).include('cars').single();
  const [car] = from.cars;
  const to = make(Organisation, { cars: [], bikes: [] });
  car.organisation = to;
  await db.saveChanges();
  expect([from.cars.length, to.cars?.length, to.bikes?.length]).toEqual([0, 1, 0]);
  expect((await context().set(Car).include('organisation').single()).organisation.id).toBe(to.id);
});

test('[H3] siblings map one navigation name to different classes', async () => {
  class Person {
    id = 0;
    name = '';
  }
  class Firm {
    id = 0;
    title = '';
  }
  @Abstract()
  class Asset {
    id = 0;
  }
  class Boat extends Asset {
    @Reference(() => Person, { onDelete: 'cascade' }) owner?: Person;
  }
  class Plant extends Asset {
    @Reference(() => Firm) owner?: Firm;
  }
  const { bare, context, save } = await createDatabase([Asset, Boat, Plant]);
  expect(await bare.columns('assets')).toEqual(['discriminator', 'id', 'owner_id']);
  const [ann, acme] = [make(Person, { id: 1, name: 'Ann' }), make(Firm, { id: 1, title: 'Acme' })];
  await save(ann, acme, make(Boat, { owner: ann }), make(Plant, { owner: acme }));

  expect((await context().set(Boat).include('owner').single()).owner.name).toBe('Ann');
  expect((await context().set(Plant).include('owner').single()).owner.title).toBe('Acme');
  await expect(save(make(Boat, { owner: context().ref(Person, 9) }))).rejects.toThrow(ConstraintError);

  const refused = context();
  refused.remove(await refused.set(Firm).single());
  await expect(refused.saveChanges()).rejects.toThrow(ConstraintError);

  const db = context();
  db.remove(await db.set(Person).single());
  await db.saveChanges();
  expect(await bare.rows('assets', 'discriminator')).toEqual([['Plant']]);
});

test('[H4] a view-model subclass changes nothing in the schema', async () => {
  class User {
    id = 0;
    name = '';
  }
  class Unlisted extends User {
    selected = false;
  }
  @NotMapped()
  class UserView extends User {
    selected = false;
  }
  const { bare, context, save } = await createDatabase([User, UserView]);
  expect([await bare.tables(), await bare.columns('users')]).toEqual([['users'], ['id', 'name']]);
  await expect(save(make(Unlisted))).rejects.toThrow(/Unlisted/);

  const view = make(UserView, { name: 'a', selected: true });
  const db = await save(view);
  view.name = 'b';
  await db.saveChanges();
  expect(await context().set(User).toArray()).toStrictEqual([make(User, { id: view.id, name: 'b' })]);

  db.remove(view);
  await db.saveChanges();
  expect(await bare.count('users')).toBe(0);
});

test('[H10] parallel hierarchies narrow one relationship', async () => {
  class Shelter {
    id = 0;
    @Collection(() => Pet, { onDelete: 'cascade' }) pets?: Pet[];
  }
  class Pet {
    id = 0;
    @Reference(() => Shelter) shelter?: Related<Shelter>;
  }
  class Kennel extends Shelter {
    runs = 0;
    @Collection(() => Dog) override pets?: Dog[] = undefined;
  }
  class Dog extends Pet {
    breed = '';
    @Reference(() => Kennel) override shelter?: Related<Kennel> = undefined;
  }
  const { bare, context, save } = await createDatabase([Shelter, Kennel]);
  expect(await bare.columns('pets')).toEqual(['breed?', 'discriminator', 'id', 'shelter_id']);
  expect(await bare.foreignKeys('pets')).toHaveLength(1);
  await save(
    make(Kennel, { runs: 4, pets: [make(Dog, { breed: 'pug' })] }),
    make(Shelter, { pets: [make(Pet)] }),
  );
  await expect(save(make(Dog, { shelter: make(Shelter) as Kennel }))).rejects.toThrow(ValidationError);
  const plain = await context()
    .set(Shelter)
    .where((s) => s.is(Kennel).not())
    .single();
  await expect(save(make(Dog, { shelter: make(Kennel, { id: plain.id }) }))).rejects.toThrow(ConstraintError);

  const db = context();
  const dog = await db
    .set(Dog)
    .where((d) => d.shelter.runs.eq(4))
    .include('shelter')
    .single();
  expect(dog.shelter).toBeInstanceOf(Kennel);
  const shelters = await context().set(Shelter).include('pets').toArray();
  expect(shelters.map((each) => [each.constructor.name, each.pets[0].constructor.name]).sort()).toEqual([
    ['Kennel', 'Dog'],
    ['Shelter', 'Pet'],
  ]);

  dog.shelter = make(Kennel, { runs: 5 });
  await db.saveChanges();
  expect(
    await context()
      .set(Kennel)
      .where((k) => k.pets.any((p) => p.breed.eq('pug')))
      .select((k) => k.runs)
      .toArray(),
  ).toEqual([5]);
  db.remove(dog.shelter);
  await db.saveChanges();
  expect(await bare.rows('pets', 'discriminator')).toEqual([['Pet']]);
});

test('[H12] twenty subtypes keep their own properties in one JSON column', async () => {
  @Abstract()
  @Inheritance('tph', { json: 'details' })
  class Event {
    id = 0;
    rank = 0;
  }
  class Paid extends Event {
    @Column({ type: 'decimal' }) amount = '0.00';
    at = new Date(0);
    serial = 0n;
    @Column({ type: 'string', nullable: true }) note: string | null = null;
  }
  const others = Array.from({ length: 19 }, (_, index) =>
    Object.defineProperty(
      class extends Event {
        value = index % 2 ? 'text' : index;
      },
      'name',
      { value: `Kind${index}` },
    ),
  );
  const { bare, context, save } = await createDatabase([Event, Paid, ...others]);
  expect(await bare.columns('events')).toEqual(['details?', 'discriminator', 'id', 'rank']);

  const paid = ['9.50', '10.00'].map((amount) =>
    make(Paid, { amount, at: new Date('2026-03-08T07:30:00.123Z'), serial: 2n ** 60n }),
  );
  const events = [...paid, ...others.map((each) => make(each))].map((event, rank) =>
    Object.assign(event, { rank }),
  );
  await save(...events);
  expect(
    await context()
      .set(Event)
      .orderBy((e) => e.rank)
      .toArray(),
  ).toStrictEqual(events);
  expect(
    await context()
      .set(Paid)
      .where((p) => p.note.isNull())
      .orderBy((p) => p.amount.desc())
      .select((p) => p.amount)
      .toArray(),
  ).toEqual(['10.00', '9.50']);

  const db = context();
  const dear = await db
    .set(Paid)
    .where((p) => p.amount.gt('9.99'))
    .single();
  dear.note = 'late';
  db.remove(await db.set(others[0]).single());
  await db.saveChanges();
  expect(await context().set(Paid).find(dear.id)).toStrictEqual(make(Paid, { ...paid[1], note: 'late' }));
  expect(await bare.count('events')).toBe(20);
});
