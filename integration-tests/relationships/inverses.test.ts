import { Collection, ForeignKey, InverseProperty, Reference, type Related } from '@keyweave/core';
import { createDatabase, make, modelError } from '../support';

function diet(inverseOfPeople?: string) {
  class Person {
    id = 0;
    name = '';
    @Reference(() => Food, { nullable: true }) bestFood?: Related<Food> | null;
    @Collection(() => Food, { nullable: inverseOfPeople === 'bestFood' || undefined })
    favouriteFoods?: Food[];
  }
  class Food {
    id = 0;
    name = '';
    @Collection(() => Person) people?: Person[];
  }
  if (inverseOfPeople) InverseProperty(inverseOfPeople)(Food.prototype, 'people');
  return { Person, Food };
}

test('[R10] an ambiguous inverse is an error that lists the candidates', () => {
  const { problems } = modelError([diet().Person]);

  expect(problems).toHaveLength(1);
  for (const word of ['Food.people', 'bestFood', 'favouriteFoods', '@InverseProperty']) {
    expect(problems[0].message).toContain(word);
  }
});

test('[R10] one @InverseProperty pairs the two collections', async () => {
  const { Person, Food } = diet('favouriteFoods');
  const { bare, context, save } = await createDatabase([Person]);
  expect(await bare.tables()).toHaveLength(3);
  expect(await bare.columns('foods')).toEqual(['id', 'name']);
  expect(await bare.foreignKeys('people')).toEqual(['best_food_id -> foods(id) setNull']);
  const [fig, kale] = ['fig', 'kale'].map((name) => make(Food, { name }));
  await save(make(Person, { name: 'Ann', bestFood: fig, favouriteFoods: [kale] }));

  const db = context();
  const foods = await db
    .set(Food)
    .include('people')
    .orderBy((f) => f.name)
    .toArray();
  expect(foods.map((food) => food.people.length)).toEqual([0, 1]);
  foods[0].people.push(foods[1].people[0]);
  db.remove(foods[1]);
  await db.saveChanges();
  const ann = await context().set(Person).include('bestFood').include('favouriteFoods').single();
  expect(ann.favouriteFoods).toEqual([ann.bestFood]);
});

test('[R10] one @InverseProperty pairs the collection with the reference', async () => {
  const { Person, Food } = diet('bestFood');
  const { bare, context, save } = await createDatabase([Person]);
  expect(await bare.tables()).toEqual(['foods', 'people']);
  expect(await bare.foreignKeys('foods')).toEqual(['person_id -> people(id) setNull']);
  const [fig, kale] = ['fig', 'kale'].map((name) => make(Food, { name }));
  await save(make(Person, { name: 'Ann', bestFood: fig, favouriteFoods: [kale] }));

  const foods = await context()
    .set(Food)
    .include('people')
    .orderBy((f) => f.name)
    .toArray();
  expect(foods.map((food) => food.people.length)).toEqual([1, 0]);
});

describe('a decorator aimed at the wrong kind of member', () => {
  function messageFor(misplace: (dog: object, owner: object) => void) {
    class Owner {
      id = 0;
      @Collection(() => Dog) dogs?: Dog[];
    }
    class Dog {
      id = 0;
      keeperId = 0;
      age = 0;
      @Reference(() => Owner) keeper?: Related<Owner>;
    }
    misplace(Dog.prototype, Owner.prototype);
    return modelError([Owner]).message;
  }

  test('[R10] @InverseProperty that names a foreign key points to @ForeignKey or the navigation', () => {
    const message = messageFor((_, owner) => InverseProperty('keeperId')(owner, 'dogs'));
    expect(message).toMatch(/Owner\.dogs.*keeperId/s);
    expect(message).toContain('@ForeignKey');
  });

  test('[R10] @ForeignKey that names the other navigation points to @InverseProperty', () => {
    expect(messageFor((_, owner) => ForeignKey('keeper')(owner, 'dogs'))).toMatch(
      /Owner\.dogs.*@InverseProperty/s,
    );
    expect(messageFor((dog) => ForeignKey('dogs')(dog, 'keeper'))).toMatch(/Dog\.keeper.*@InverseProperty/s);
  });

  test('[R10] @InverseProperty on a scalar points to @ForeignKey', () => {
    expect(messageFor((dog) => InverseProperty('keeper')(dog, 'keeperId'))).toMatch(
      /Dog\.keeperId.*@ForeignKey/s,
    );
  });

  test('[R10] @ForeignKey on a scalar that names a scalar lists the navigations', () => {
    expect(messageFor((dog) => ForeignKey('age')(dog, 'keeperId'))).toMatch(/Dog\.keeperId.*\bkeeper\b/s);
  });

  test('[R10] a misspelt name is answered with the ones that exist', () => {
    expect(messageFor((_, owner) => InverseProperty('keepr')(owner, 'dogs'))).toMatch(/keepr.*\bkeeper\b/s);
  });
});
