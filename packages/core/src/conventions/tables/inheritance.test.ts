import { expectProblems, fragmentsOf, modelOf, schemaOf, typeOf } from '../../../test-support/models';
import {
  Abstract,
  Check,
  Collection,
  Column,
  Discriminator,
  DiscriminatorValue,
  ForeignKey,
  Index,
  Inheritance,
  Key,
  NotMapped,
  Reference,
  type Related,
  Table,
} from '../public';

test('[H1] [H2] TPH siblings share a column, which a check requires for them alone', () => {
  class Animal {
    id = 0;
  }
  class Dog extends Animal {
    colour = '';
  }
  class Cat extends Animal {
    colour = '';
    @Column({ default: 9 }) lives = 9;
  }
  const model = modelOf([Dog, Cat, Animal]);

  expect(schemaOf(model)).toEqual({
    animals: [
      'id int identity, discriminator string, colour string?, lives int?',
      'key id',
      "check or(not(in(discriminator, 'Cat', 'Dog')), isNotNull(colour))",
      "check or(ne(discriminator, 'Cat'), isNotNull(lives))",
    ],
  });
  expect(fragmentsOf(typeOf(model, Cat))).toEqual(['animals(id) discriminator=Cat colour,lives']);
  expect(typeOf(model, Cat).fragments[0].mappings[0].column).toBe(
    typeOf(model, Dog).fragments[0].mappings[0].column,
  );
  expect(model.tables[0].columns[3].default).toBeUndefined();
  expect(typeOf(model, Cat).properties[2].default).toBe(9);
});

test('[H2] siblings that disagree about a column are refused', () => {
  class Shape {
    id = 0;
  }
  class Circle extends Shape {
    size = 0;
  }
  class Label extends Shape {
    size = '';
  }
  expectProblems(
    [Shape, Circle, Label],
    [/^columnConflict: Label\.size .* Circle\.size declares with another type/],
  );
});

test.each([
  ['b', 's', 'string'],
  [0, 1, 'int'],
  [false, true, 'boolean'],
])('[H1] the values %p and %p', (base, sub, kind) => {
  @Discriminator({ column: 'kind' })
  @DiscriminatorValue(base)
  class Base {
    id = 0;
  }
  @DiscriminatorValue(sub)
  class Sub extends Base {}
  const model = modelOf([Base, Sub]);
  expect(schemaOf(model).bases[0]).toBe(`id int identity, kind ${kind}`);
  expect(model.entityTypes.map(({ fragments }) => fragments[0].discriminator?.value)).toEqual([base, sub]);
});

test('[H1] a discriminator may be a mapped foreign key, and every class needs a value of its own', () => {
  class Kind {
    id = 0;
  }
  @Abstract()
  @Discriminator({ property: 'kindId' })
  class Doc {
    id = 0;
    kindId = 0;
    @Reference(() => Kind) kind?: Kind;
  }
  @DiscriminatorValue(1)
  class Memo extends Doc {}
  @DiscriminatorValue(1)
  class Twin extends Doc {}
  class Bare extends Doc {}
  const model = modelOf([Doc, Memo]);

  expect(fragmentsOf(typeOf(model, Memo))).toEqual(['docs(id) kind_id=1 kindId']);
  expect(typeOf(model, Memo).fragments[0].discriminator?.property?.name).toBe('kindId');
  expectProblems(
    [Doc, Memo, Twin, Bare],
    [/Twin has the same discriminator value as Memo/, /Bare needs a @DiscriminatorValue\(\) of type int/],
  );
});

describe('[H3] siblings', () => {
  test("share their base's foreign key, each behind a collection of its own", () => {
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
    const model = modelOf([Organisation, Vehicle]);
    const [cars, bikes] = typeOf(model, Organisation).navigations;

    expect(schemaOf(model).vehicles).toEqual([
      'id int identity, discriminator string, organisation_id int',
      'key id',
      'organisation_id -> organisations(id) restrict',
      'index organisation_id',
    ]);
    expect([cars.target.name, bikes.target.name]).toEqual(['Car', 'Bike']);
    expect(cars.relationship.foreignKey[0]).toBe(bikes.relationship.foreignKey[0]);
  });

  test('share one constraint when they agree on the principal, and leave it to the save when they do not', () => {
    class Person {
      id = 0;
    }
    class Firm {
      id = 0;
    }
    class Asset {
      id = 0;
    }
    class Boat extends Asset {
      @Reference(() => Person) owner?: Person;
    }
    class House extends Asset {
      @Reference(() => Person) owner?: Person;
    }
    class Plant extends Asset {
      @Reference(() => Firm) owner?: Firm;
    }
    const [agreeing, differing] = [modelOf([Asset, Boat, House]), modelOf([Asset, Boat, Plant])];

    expect(agreeing.tables[0].foreignKeys).toHaveLength(1);
    expect(agreeing.relationships.map(({ enforcedBy }) => enforcedBy)).toEqual(['database', 'database']);
    expect(differing.tables[0].foreignKeys).toEqual([]);
    expect(differing.relationships.map(({ enforcedBy }) => enforcedBy)).toEqual(['save', 'save']);
  });
});

test('[H4] a subclass outside the model changes nothing', () => {
  class User {
    id = 0;
  }
  class Unlisted extends User {
    shown = true;
  }
  @NotMapped()
  class UserView extends User {
    shown = true;
  }
  const model = modelOf([User, UserView]);

  expect(schemaOf(model)).toEqual({ users: ['id int identity', 'key id'] });
  expect([model.mappedClassOf(UserView), model.mappedClassOf(Unlisted)]).toEqual([User, Unlisted]);
  expect(model.findType(UserView)).toBeUndefined();
});

test.each([false, true])('[H5] TPT three levels deep (discriminator: %s)', (discriminated) => {
  @Inheritance('tpt')
  class Party {
    id = 0;
    name = '';
  }
  @Abstract()
  @Table('staff', { keyColumns: ['party_id'] })
  class Staff extends Party {
    salary = 0;
  }
  @Table('pilots', { keyColumns: ['staff_id'] })
  class Pilot extends Staff {
    hours = 0;
  }
  class Shift {
    id = 0;
    @Reference(() => Staff, { onDelete: 'cascade' }) staff?: Staff;
  }
  const model = modelOf([Party, Pilot, Shift], {
    configure: (built) => discriminated && built.entity(Party).discriminator(),
  });

  expect(fragmentsOf(typeOf(model, Pilot))).toEqual([
    `parties(id)${discriminated ? ' discriminator=Pilot' : ''} name`,
    'staff(party_id) salary',
    'pilots(staff_id) hours',
  ]);
  expect(typeOf(model, Staff).fragments).toEqual([]);
  expect(schemaOf(model).pilots).toEqual([
    'staff_id int, hours int',
    'key staff_id',
    'staff_id -> staff(party_id) cascade',
  ]);
  expect(schemaOf(model).shifts).toContain('staff_id -> staff(party_id) cascade');
});

test.each([false, true])('[H6] TPC draws its keys from one sequence (abstract base: %s)', (abstract) => {
  @Inheritance('tpc')
  class Payment {
    id = 0;
    @Index({ unique: true }) code = '';
  }
  class Card extends Payment {
    digits = '';
  }
  class Cash extends Payment {}
  class Receipt {
    id = 0;
    @Reference(() => Payment) payment?: Payment;
    @Reference(() => Card) card?: Card;
  }
  const model = modelOf([Card, Cash, Receipt], {
    configure: (built) => abstract && built.entity(Payment).abstract(),
  });

  expect(model.sequences).toEqual([{ name: 'payments_id_sequence' }]);
  expect(schemaOf(model).cards).toEqual([
    'id int from payments_id_sequence, code string, digits string',
    'key id',
    'unique code',
  ]);
  expect('payments' in schemaOf(model)).toBe(!abstract);
  expect(model.relationships.map(({ enforcedBy }) => enforcedBy)).toEqual(['save', 'database']);
  expect(typeOf(model, Payment).spreadUniques.map(([{ name }]) => name)).toEqual(['id', 'code']);
});

test('[H7] a TPH subtype may have a further table, and a TPT root a TPC branch', () => {
  class Media {
    id = 0;
  }
  class Song extends Media {}
  @Table('films')
  class Film extends Media {
    minutes = 0;
  }
  @Inheritance('tpt')
  class Asset {
    id = 0;
  }
  @Abstract()
  @Inheritance('tpc')
  class Vehicle extends Asset {
    wheels = 0;
  }
  class Truck extends Vehicle {
    load = 0;
  }
  class Van extends Vehicle {}
  const model = modelOf([Media, Song, Film, Asset, Vehicle, Truck, Van]);

  expect(fragmentsOf(typeOf(model, Film))).toEqual(['media(id) discriminator=Film', 'films(id) minutes']);
  expect(fragmentsOf(typeOf(model, Truck))).toEqual(['assets(id)', 'trucks(id) wheels,load']);
  expect(schemaOf(model).vans).toEqual(['id int, wheels int', 'key id', 'id -> assets(id) cascade']);
  expect(model.sequences).toEqual([]);
});

test("[H8] with 'none', a subclass shares the shape only", () => {
  @Inheritance('none')
  @Table('labels')
  class Tag {
    @Key() code = '';
    text = '';
  }
  class DraftTag extends Tag {}
  const model = modelOf([Tag, DraftTag]);
  expect(schemaOf(model)).toEqual({
    labels: ['code string, text string', 'key code'],
    draft_tags: ['code string, text string', 'key code'],
  });
  expect(typeOf(model, DraftTag).base).toBeUndefined();
});

test('[H9] one class is mapped under several names, with its references', () => {
  class Owner {
    id = 0;
  }
  class Lookup {
    id = 0;
    @Reference(() => Owner) owner?: Owner;
    @Reference(() => Lookup, { nullable: true }) parent?: Related<Lookup>;
  }
  const model = modelOf([], {
    configure(built) {
      built.entity(Lookup, 'colours');
      built.entity(Lookup, 'sizes').table('size_list');
    },
  });
  expect(Object.keys(schemaOf(model))).toEqual(['owners', 'colours', 'size_list']);
  expect(schemaOf(model).size_list).toContain('parent_id -> size_list(id) setNull');
  expect([model.findType(Lookup), model.findType(Lookup, 'sizes')?.setName]).toEqual([undefined, 'sizes']);
});

test('[H10] a subtype narrows a navigation, and no second foreign key appears', () => {
  class Shelter {
    id = 0;
    @Collection(() => Pet) pets?: Pet[];
  }
  class Pet {
    id = 0;
    @Reference(() => Shelter) shelter?: Shelter;
  }
  class Kennel extends Shelter {
    @Collection(() => Dog) override pets?: Dog[] = undefined;
  }
  class Dog extends Pet {
    @Reference(() => Kennel) override shelter?: Kennel = undefined;
  }
  const model = modelOf([Shelter, Kennel]);
  const [narrowed] = typeOf(model, Dog).navigations;

  expect(model.relationships).toHaveLength(1);
  expect([narrowed.target.name, narrowed.index]).toEqual(['Kennel', 0]);
  expect(narrowed.relationship).toBe(model.relationships[0]);
});

test('[H12] subtypes keep their properties in one JSON column, except those that need a real one', () => {
  class User {
    id = 0;
  }
  @Inheritance('tph', { json: 'details' })
  class Event {
    id = 0;
    at = new Date();
  }
  class Click extends Event {
    x = 0;
    @Index() page = '';
    @ForeignKey(() => User) userId = 0;
  }
  class Typed extends Event {
    x = '';
  }
  const model = modelOf([Event, Click, Typed]);

  expect(schemaOf(model).events[0]).toBe(
    'id int identity, discriminator string, at datetime, details json?, page string?, user_id int?',
  );
  expect(fragmentsOf(typeOf(model, Typed))).toEqual(['events(id) discriminator=Typed at,details.x']);
});

test("a subtype's checks and unique indexes bind its own rows only", () => {
  class Account {
    id = 0;
    balance = 0;
  }
  @Check<Savings>('in_credit', (s) => s.balance.gte(0))
  @Index(['balance'], { unique: true })
  class Savings extends Account {}
  expect(schemaOf([Account, Savings]).accounts.slice(2)).toEqual([
    "unique balance where eq(discriminator, 'Savings')",
    "check or(ne(discriminator, 'Savings'), gte(balance, 0))",
  ]);
  expectProblems(
    [Account, Savings],
    [/cannot have the check 'in_credit'.* no discriminator/, /cannot have the index on \(balance\)/],
    {
      configure: (model) => model.entity(Account).inheritance('tpt'),
    },
  );
});

test('what cannot work in a hierarchy says why', () => {
  @Abstract()
  @Inheritance('tpc')
  @Table('roots')
  @Discriminator()
  class Root {
    id = 0;
    name = '';
  }
  @DiscriminatorValue('k')
  class Keyed extends Root {
    @Key() code = '';
  }
  class Renaming extends Root {
    @Column({ name: 'title' }) override name = '';
  }
  @Abstract()
  class Empty extends Root {}
  @Inheritance('tpt')
  class Unlisted {
    id = 0;
  }
  class Listed extends Unlisted {}
  expectProblems(
    [Root, Keyed, Renaming, Empty, Listed],
    [
      /Root is abstract, and with 'tpc' .* Remove its @Table/,
      /Root uses 'tpc', where the table tells the class/,
      /Keyed has a @DiscriminatorValue\(\), but its tables have no discriminator/,
      /^keyOnSubtype: Keyed/,
      /^inheritedMember: Renaming\.name is mapped by Root/,
      /^noConcreteType: Empty/,
      /^baseOutsideModel: Unlisted/,
    ],
  );
});
