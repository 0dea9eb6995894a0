import {
  Abstract,
  Collection,
  Column,
  ConcurrencyError,
  ConstraintError,
  Index,
  type ModelBuilder,
  Owned,
  Reference,
  type Related,
  RowVersion,
} from '@keyweave/core';
import { createDatabase, make } from '../support';

class Origin {
  country = '';
}

class Keeper {
  id = 0;
  name = '';
  @Collection(() => Animal, { nullable: true, orderBy: 'name' }) animals?: Animal[];
  @Reference(() => Mammal, { nullable: true }) favourite?: Related<Mammal> | null;
  @Column({ nullable: true }) favouriteId: number | null = null;
}

@Abstract()
abstract class Animal {
  id = 0;
  @Index({ unique: true }) name = '';
  @Column({ type: 'decimal' }) weight = '0.00';
  @RowVersion() version = 0;
  @Owned(() => Origin, { nullable: true }) origin: Origin | null = null;
  @Reference(() => Keeper) keeper?: Keeper | null;
  @Collection(() => Meal, { onDelete: 'cascade' }) meals?: Meal[];
  @Collection(() => Tag) tags?: Tag[];
}

@Abstract()
abstract class Mammal extends Animal {
  legs = 4;
}

class Dog extends Mammal {
  tricks = 0;
  @Collection(() => Toy, { onDelete: 'cascade' }) toys?: Toy[];
}

class Guide extends Dog {
  licensed = new Date(0);
}

class Cat extends Mammal {
  indoor = false;
  @Reference(() => Animal, { nullable: true }) prey?: Animal | null;
}

class Bird extends Animal {
  tricks = 0;
}

class Meal {
  id = 0;
  food = '';
  animalId = 0;
  @Reference(() => Animal) animal?: Animal;
}

class Toy {
  id = 0;
  label = '';
}

class Tag {
  id = 0;
  label = '';
  @Collection(() => Animal) animals?: Animal[];
}

const CLASSES = [Animal, Mammal, Dog, Guide, Cat, Bird];

const STORAGE: Record<string, (model: ModelBuilder) => unknown> = {
  TPH: (model) => model.entity(Animal).inheritance('tph'),
  'TPH with JSON': (model) => model.entity(Animal).inheritance('tph', { json: 'details' }),
  TPT: (model) => model.entity(Animal).inheritance('tpt'),
  TPC: (model) => model.entity(Animal).inheritance('tpc'),
  'a mixture': (model) => {
    model.entity(Animal).inheritance('tpt').splitTable('origins', ['origin'], { optional: true });
    model.entity(Mammal).inheritance('tpc');
    model.entity(Dog).inheritance('tph');
    model.entity(Cat).splitTable('hunts', ['prey']);
  },
};

const names = (animals: readonly { name: string }[]) => animals.map(({ name }) => name);

describe.each(Object.entries(STORAGE))('one domain stored as %s', (_title, configure) => {
  async function zoo() {
    const opened = await createDatabase(CLASSES, { configure });
    const tag = make(Tag, { label: 'loud' });
    const tweety = make(Bird, {
      name: 'tweety',
      weight: '0.10',
      tricks: 2,
      tags: [tag],
      origin: make(Origin, { country: 'PE' }),
    });
    const rex = make(Dog, {
      name: 'rex',
      weight: '30.00',
      tricks: 2,
      tags: [tag],
      toys: [make(Toy, { label: 'ball' })],
      meals: [make(Meal, { food: 'bone' })],
    });
    const bess = make(Guide, {
      name: 'bess',
      weight: '25.50',
      tricks: 9,
      licensed: new Date('2024-01-02T03:04:05.678Z'),
      origin: make(Origin, { country: 'GB' }),
    });
    const tom = make(Cat, {
      name: 'tom',
      weight: '4.00',
      legs: 3,
      indoor: true,
      prey: tweety,
      meals: [make(Meal, { food: 'fish' })],
    });
    await opened.save(make(Keeper, { name: 'Ann', animals: [rex, tom, tweety], favourite: tom }), bess);
    const animals = () =>
      opened
        .context()
        .set(Animal)
        .orderBy((a) => a.name);
    return { ...opened, animals, rex, bess, tom, tweety };
  }

  /** For the tests that write nothing. */
  let shared: Awaited<ReturnType<typeof zoo>>;
  beforeAll(async () => void (shared = await zoo()));

  test('loads each row as its own class, with all its values', async () => {
    const { animals, bess, rex, tom, tweety } = shared;
    const unloaded = {
      keeper: undefined,
      meals: undefined,
      tags: undefined,
      toys: undefined,
      prey: undefined,
    };
    for (const loaded of [await animals().toArray(), await animals().asNoTracking().toArray()]) {
      expect(loaded.map((animal) => animal.constructor)).toEqual([Guide, Dog, Cat, Bird]);
      expect(loaded).toEqual([bess, rex, tom, tweety].map((animal) => ({ ...animal, ...unloaded })));
    }
  });

  test('finds one object by any of its classes, and none by another', async () => {
    const { context, bess } = shared;
    expect(await context().set(Cat).find(bess.id)).toBeNull();
    const db = context();
    const found = await db.set(Animal).find(bess.id);
    expect(found).toBeInstanceOf(Guide);
    expect(await db.set(Dog).where({ name: 'bess' }).single()).toBe(found);
    expect(await db.set(Bird).find(bess.id)).toBeNull();
  });

  test('narrows, filters, sorts and pages on any property', async () => {
    const { context, animals } = shared;
    expect(names(await animals().ofType(Mammal).toArray())).toEqual(['bess', 'rex', 'tom']);
    expect(names(await animals().ofType(Dog).where({ tricks: 2 }).toArray())).toEqual(['rex']);
    expect(
      names(
        await animals()
          .where((a) => a.is(Dog).not())
          .toArray(),
      ),
    ).toEqual(['tom', 'tweety']);
    expect(
      names(
        await animals()
          .where((a) => a.as(Bird).tricks.eq(2))
          .toArray(),
      ),
    ).toEqual(['tweety']);
    expect(
      names(
        await animals()
          .where((a) => a.origin.country.ne('GB'))
          .toArray(),
      ),
    ).toEqual(['rex', 'tom', 'tweety']);
    expect(
      names(
        await context()
          .set(Mammal)
          .orderBy((m) => [m.legs, m.weight.desc()])
          .toArray(),
      ),
    ).toEqual(['tom', 'rex', 'bess']);
    const page = await context()
      .set(Animal)
      .orderBy((a) => a.weight)
      .page({ size: 3, number: 2 });
    expect([names(page.items), page.total]).toEqual([['rex'], 4]);
  });

  test('aggregates and projects', async () => {
    const { context } = shared;
    expect(
      await context()
        .set(Mammal)
        .sum((m) => m.weight),
    ).toBe('59.50');
    const groups = await context()
      .set(Mammal)
      .groupBy((m) => ({ legs: m.legs }))
      .select((g) => ({ legs: g.key.legs, count: g.count() }))
      .toArray();
    expect(groups.sort((left, right) => left.legs - right.legs)).toEqual([
      { legs: 3, count: 1 },
      { legs: 4, count: 2 },
    ]);
    expect(
      await context()
        .set(Keeper)
        .select((k) => ({ all: k.animals.count(), legs: k.favourite.legs }))
        .single(),
    ).toEqual({ all: 3, legs: 3 });
  });

  test('includes to and from the hierarchy', async () => {
    const { context } = shared;
    const keeper = await context().set(Keeper).include('animals.meals').include('favourite').single();
    expect(keeper.animals.map(({ name, meals }) => [name, meals.length])).toEqual([
      ['rex', 1],
      ['tom', 1],
      ['tweety', 0],
    ]);
    expect(keeper.favourite).toBe(keeper.animals[1]);
    expect((await context().set(Cat).include('prey').single()).prey).toBeInstanceOf(Bird);
    expect(
      (
        await context()
          .set(Dog)
          .include('toys')
          .orderBy((d) => d.name)
          .toArray()
      ).map(({ toys }) => toys.length),
    ).toEqual([0, 1]);
    expect(names((await context().set(Tag).include('animals').single()).animals).sort()).toEqual([
      'rex',
      'tweety',
    ]);
    const meal = await context()
      .set(Meal)
      .where((m) => m.animal.weight.lt('5'))
      .include('animal.keeper')
      .single();
    expect([meal.animal.constructor, meal.animal.keeper?.name]).toEqual([Cat, 'Ann']);
  });

  test('[H13] includes and loads the navigations of subtypes from the base', async () => {
    const { context, animals } = shared;
    const [bess, rex, tom] = await animals().include(Dog, 'toys').include(Cat, 'prey.tags').toArray();
    expect([bess, rex, tom]).toMatchObject([
      { toys: [] },
      { toys: [{ label: 'ball' }] },
      { prey: { name: 'tweety', tags: [{ label: 'loud' }] } },
    ]);

    const db = context();
    const keeper = await db.load(await db.set(Keeper).single(), 'animals.keeper');
    expect(keeper.animals.map((animal) => animal.keeper)).toEqual([keeper, keeper, keeper]);
  });

  test('streams, and pages by cursor', async () => {
    const { animals } = shared;
    const streamed: unknown[] = [];
    for await (const animal of animals().stream()) streamed.push(animal.constructor);
    expect(streamed).toEqual([Guide, Dog, Cat, Bird]);
    const { next } = await animals().page({ size: 3 });
    expect(names((await animals().page({ size: 3, after: next! })).items)).toEqual(['tweety']);
  });

  test('refuses a duplicate and a dangling reference', async () => {
    const { save, animals } = shared;
    await expect(save(make(Bird, { name: 'rex' }))).rejects.toMatchObject({ kind: 'unique' });
    await expect(save(make(Bird, { name: 'new' }), make(Meal, { animalId: 999 }))).rejects.toThrow(
      ConstraintError,
    );
    expect(await animals().count()).toBe(4);
  });

  test('refuses a reference to a row of the wrong class, however it is made', async () => {
    const { context, save, tweety } = shared;
    const refused = { kind: 'foreignKey' };
    await expect(save(make(Keeper, { favouriteId: tweety.id }))).rejects.toMatchObject(refused);
    const db = context();
    (await db.set(Keeper).single()).favourite = db.ref(Dog, tweety.id);
    await expect(db.saveChanges()).rejects.toMatchObject(refused);
    await expect(save(make(Keeper, { favourite: make(Dog, { id: tweety.id }) }))).rejects.toMatchObject(
      refused,
    );
    const keepers = context().set(Keeper);
    await expect(keepers.executeUpdate({ favouriteId: tweety.id }, { all: true })).rejects.toMatchObject(
      refused,
    );
    await expect(keepers.upsert({ id: 7, name: '', favouriteId: tweety.id })).rejects.toMatchObject(refused);
  });

  test('writes no row of another class through a ref', async () => {
    const { context, animals, tweety } = shared;
    const [updating, deleting] = [context(), context()];
    updating.ref(Cat, tweety.id).name = 'sylvester';
    deleting.remove(deleting.ref(Dog, tweety.id));
    await expect(updating.saveChanges()).rejects.toThrow(ConcurrencyError);
    await expect(deleting.saveChanges()).rejects.toThrow(ConcurrencyError);

    const attaching = context();
    const impostor = make(Cat, { id: tweety.id, name: 'tweety', version: tweety.version });
    attaching.attach(impostor);
    impostor.name = 'sylvester';
    await expect(attaching.saveChanges()).rejects.toThrow(ConcurrencyError);
    expect(names(await animals().toArray())).toContain('tweety');
  });

  test('updates and deletes through a ref to the base, and replaces an object by one of another class', async () => {
    const { context, animals, bess, rex, tom } = await zoo();
    const db = context();
    db.ref(Animal, bess.id).weight = '26.00';
    db.remove(db.ref(Animal, rex.id));
    db.remove(await db.set(Cat).single());
    db.add([make(Bird, { id: tom.id, name: 'tom' }), make(Cat, { name: 'rex' })]);
    await db.saveChanges();
    expect(
      (await animals().toArray()).map((animal) => [animal.constructor, animal.name, animal.weight]),
    ).toEqual([
      [Guide, 'bess', '26.00'],
      [Cat, 'rex', '0.00'],
      [Bird, 'tom', '0.00'],
      [Bird, 'tweety', '0.10'],
    ]);
    expect(await context().set(Keeper).single()).toMatchObject({ favouriteId: null });
  });

  test('[H13] checks the token of a subtype, whichever level is written', async () => {
    const unversioned = await createDatabase(CLASSES, {
      configure(model) {
        configure(model);
        model.entity(Animal).notMapped('version');
        model.entity(Dog).concurrencyCheck('tricks');
      },
    });
    await unversioned.save(make(Guide));
    const [first, second, third] = [0, 1, 2].map(() => unversioned.context());
    (await first.set(Guide).single()).tricks++;
    (await second.set(Guide).single()).name = 'late';
    third.remove(await third.set(Animal).single());
    await first.saveChanges();
    await expect(second.saveChanges()).rejects.toThrow(ConcurrencyError);
    await expect(third.saveChanges()).rejects.toThrow(ConcurrencyError);
    expect(await unversioned.context().set(Guide).single()).toMatchObject({ name: '', tricks: 1 });
  });

  test('updates at every level, and saves nothing when nothing changed', async () => {
    const { context, bess: before } = await zoo();
    const db = context();
    await db.set(Animal).include('tags').toArray();
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
    const bess = await db.set(Guide).single();
    Object.assign(bess, { name: 'bessie', legs: 5, tricks: 10, licensed: new Date(1), origin: null });
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
    expect(await context().set(Guide).include('tags').single()).toEqual(bess);
    expect(bess.version).toBe(before.version + 1);
  });

  test('guards every level with one row version', async () => {
    const { context } = await zoo();
    const [first, updating, deleting] = [context(), context(), context()];
    (await first.set(Guide).single()).licensed = new Date(1);
    (await updating.set(Guide).single()).legs = 2;
    deleting.remove(await deleting.set(Guide).single());
    await first.saveChanges();
    await expect(updating.saveChanges()).rejects.toThrow(ConcurrencyError);
    await expect(deleting.saveChanges()).rejects.toThrow(ConcurrencyError);
    expect((await context().set(Guide).single()).legs).toBe(4);
  });

  test('cascades and clears through rows that are not loaded', async () => {
    const { bare, context, animals } = await zoo();
    const db = context();
    db.remove(
      await db
        .set(Animal)
        .where((a) => a.name.in(['rex', 'tweety']))
        .toArray(),
    );
    await db.saveChanges();
    expect(names(await animals().toArray())).toEqual(['bess', 'tom']);
    expect((await context().set(Cat).include('prey').single()).prey).toBeNull();
    expect([
      await bare.rows('meals', 'food'),
      await bare.count('toys'),
      await bare.count('animal_tags'),
    ]).toEqual([[['fish']], 0, 0]);
  });

  test('deletes the whole cyclic graph in one save', async () => {
    const { database, bare, context } = await zoo();
    const db = context();
    db.remove([
      ...(await db.set(Keeper).toArray()),
      ...(await db.set(Animal).toArray()),
      ...(await db.set(Tag).toArray()),
    ]);
    await db.saveChanges();
    for (const { name } of database.model.tables) expect([name, await bare.count(name)]).toEqual([name, 0]);
  });

  test('[H13] updates and deletes in bulk', async () => {
    const { context, animals } = await zoo();
    expect(
      await context().set(Dog).where({ tricks: 2 }).executeUpdate({ weight: '1.00', legs: 2, tricks: 3 }),
    ).toBe(1);
    expect(await context().set(Dog).where({ name: 'rex' }).single()).toMatchObject({
      weight: '1.00',
      legs: 2,
      tricks: 3,
    });
    expect(
      await context()
        .set(Mammal)
        .where((m) => m.legs.lt(4))
        .executeDelete(),
    ).toBe(2);
    expect(names(await animals().toArray())).toEqual(['bess', 'tweety']);
  });
});
