import { expectProblems, modelOf, schemaOf, typeOf } from '../../../test-support/models';
import { Collection, Column, ForeignKey, InverseProperty, Key, Reference, type Related } from '../public';

const names = (properties) => properties.map(({ name }) => name);

describe('[R1] a foreign key is found by name', () => {
  class Customer {
    code = '';
  }
  const foreignKeyWith = (...fields: string[]) => {
    class Order {
      id = 0;
      @Reference(() => Customer) buyer?: Customer;
      constructor() {
        for (const field of fields) this[field] = '';
      }
    }
    return names(
      modelOf([Order], { configure: (model) => model.entity(Customer).key('code') }).relationships[0]
        .foreignKey,
    );
  };
  const rules = ['buyerCode', 'buyerId', 'customerCode', 'customerId', 'code'];

  test.each(rules)('%s, before the rules after it', (name) => {
    expect(foreignKeyWith(...rules.slice(rules.indexOf(name)).reverse())).toEqual([name]);
  });
  test('in any letter case', () => expect(foreignKeyWith('BUYER_ID')).toEqual(['BUYER_ID']));
  test('or else is hidden', () => expect(foreignKeyWith()).toEqual(['buyer_code']));
});

test('[R1] the index can be dropped for one relationship or for all', () => {
  class Shop {
    id = 0;
  }
  class Sale {
    id = 0;
    @Reference(() => Shop, { index: false }) sold?: Shop;
    @Reference(() => Shop) stocked?: Shop;
    @Reference(() => Shop, { index: true }) returned?: Shop;
  }
  const indexes = (options?) => schemaOf([Sale], options).sales.filter((line) => line.startsWith('index'));
  expect(indexes()).toEqual(['index stocked_id', 'index returned_id']);
  expect(indexes({ configure: (model) => model.conventions.remove('foreignKeyIndex') })).toEqual([
    'index returned_id',
  ]);
});

test('[R2] one principal is referenced by its key and by a legacy one', () => {
  class Account {
    id = 0;
    @Column({ length: 12 }) legacyCode = '';
  }
  class Entry {
    id = 0;
    @Reference(() => Account) account?: Account;
  }
  class Archive {
    id = 0;
    @Reference(() => Account, { principalKey: ['legacyCode'] }) account?: Account;
    accountLegacyCode = '';
  }
  const model = modelOf([Entry, Archive]);

  expect(schemaOf(model)).toMatchObject({
    accounts: ['id int identity, legacy_code string(12)', 'key id', 'alternate legacy_code'],
    archives: [
      'id int identity, account_legacy_code string(12)',
      'key id',
      'account_legacy_code -> accounts(legacy_code) restrict',
      'index account_legacy_code',
    ],
  });
  expect(model.relationships[0].principalKey).toBe(typeOf(model, Account).key);
});

test('[R3] two references on a shared key are one relationship', () => {
  class User {
    id = 0;
    @Reference(() => Profile) profile?: Related<Profile>;
  }
  class Profile {
    @Key() userId = 0;
    @Reference(() => User) user?: User;
  }
  const model = modelOf([User]);

  expect(schemaOf(model).profiles).toEqual(['user_id int', 'key user_id', 'user_id -> users(id) cascade']);
  expect(model.relationships).toHaveLength(1);
  expect(model.relationships[0]).toMatchObject({ unique: true, dependentRequired: false });
  expect(typeOf(model, User).navigations[0].kind).toBe('dependent');
});

test.each([false, true])(
  '[R4] a one-to-one on a property of its own has a unique index (nullable: %s)',
  (nullable) => {
    class Car {
      id = 0;
      @Reference(() => Driver) @InverseProperty('car') driver?: Related<Driver>;
    }
    class Driver {
      id = 0;
      @Reference(() => Car, { nullable }) car?: Car;
      @Column() carId!: number;
    }
    expect(schemaOf([Car]).drivers).toEqual([
      `id int identity, car_id int${nullable ? '?' : ''}`,
      'key id',
      `car_id -> cars(id) ${nullable ? 'setNull' : 'restrict'}`,
      'unique car_id',
    ]);
  },
);

test('a one-to-one must say which end holds the foreign key', () => {
  class Lock {
    id = 0;
    @Reference(() => Door) @InverseProperty('lock') door?: Related<Door>;
  }
  class Door {
    id = 0;
    @Reference(() => Lock) lock?: Lock;
  }
  expectProblems([Lock], [/^ambiguousDependent: Lock\.door is one-to-one with Door\.lock, but neither/]);
  expect(schemaOf([Lock], { configure: (model) => model.entity(Door).foreignKey('lock') }).doors).toContain(
    'unique lock_id',
  );
});

test('[R5] a one-to-one on a composite alternate key, and on one part of a key', () => {
  class Flight {
    id = 0;
    airline = '';
    number = 0;
    @Reference(() => Menu) menu?: Related<Menu>;
    @Reference(() => Slot) @InverseProperty('flight') slot?: Related<Slot>;
  }
  class Menu {
    @Key() number = 0;
    @Key() airline = '';
    @Reference(() => Flight, { principalKey: ['airline', 'number'] })
    @ForeignKey('airline', 'number')
    flight?: Flight;
  }
  class Slot {
    @Key() gate = '';
    @Key() flightId = 0;
    @Reference(() => Flight) flight?: Flight;
  }
  const model = modelOf([Flight]);

  expect(model.relationships.map(({ unique }) => unique)).toEqual([true, true]);
  expect(schemaOf(model).menus).toContain('airline, number -> flights(airline, number) cascade');
  expect(schemaOf(model).slots).toContain('unique flight_id');
});

describe('[R6] a tenant in several foreign keys', () => {
  class Person {
    @Key() tenantId = 0;
    @Key() id = '';
  }

  test('stays NOT NULL and is never cleared, whatever the order of declaration', () => {
    class Task {
      @ForeignKey('reviewer') checkedBy = '';
      @Key() id = 0;
      @Key() @ForeignKey('reviewer') tenantId = 0;
      ownerId = '';
      helperId = '';
      @Reference(() => Person) owner?: Person;
      @Reference(() => Person, { nullable: true }) helper?: Person;
      @Reference(() => Person, { nullable: true }) reviewer?: Person;
    }
    const model = modelOf([Task]);
    expect(
      model.relationships.map(({ foreignKey, clearable, onDelete }) => [
        names(foreignKey),
        names(clearable),
        onDelete,
      ]),
    ).toEqual([
      [['tenantId', 'ownerId'], [], 'restrict'],
      [['tenantId', 'helperId'], ['helperId'], 'setNull'],
      [['tenantId', 'checkedBy'], ['checkedBy'], 'setNull'],
    ]);
    expect(schemaOf(model).tasks).toContain('tenant_id, helper_id -> people(tenant_id, id) restrict');
  });

  test('is NOT NULL if any use needs that', () => {
    class Memo {
      id = 0;
      tenantId = 0;
      fromId = '';
      toId = '';
      @Reference(() => Person, { nullable: true }) @ForeignKey('tenantId', 'toId') to?: Person;
      @Reference(() => Person) @ForeignKey('tenantId', 'fromId') from?: Person;
    }
    expect(schemaOf([Memo]).memos[0]).toBe('id int identity, tenant_id int, from_id string, to_id string?');
  });

  test('shows both lists when the count or a type is wrong', () => {
    class Wrong {
      id = 0;
      tenantId = 0;
      personId = '';
      @Reference(() => Person) @ForeignKey('personId') short?: Person;
      @Reference(() => Person) @ForeignKey('personId', 'tenantId') swapped?: Person;
    }
    expectProblems(
      [Wrong],
      [
        /Wrong\.short has the foreign key \(personId\), which does not match Person's key \(tenantId, id\)/,
        /Wrong\.swapped has the foreign key \(personId: string, tenantId: int\), .* \(tenantId: int, id: string\)/,
      ],
    );
  });
});

test("[R7] a room finds its booking's key by name", () => {
  class Booking {
    @Key({ type: 'date' }) night = '';
    @Key() guestId = 0;
    @Collection(() => Room) rooms?: Room[];
  }
  class Room {
    @Key() number = 0;
    @Key() guestId = 0;
    @Key() night = '';
    @Reference(() => Booking) booking?: Booking;
  }
  expect(schemaOf([Booking]).rooms).toEqual([
    'number int, guest_id int, night date',
    'key number, guest_id, night',
    'night, guest_id -> bookings(night, guest_id) cascade',
    'index night, guest_id',
  ]);
});

test('[R8] two references to one class may both cascade', () => {
  class Team {
    id = 0;
    @Collection(() => Match, { onDelete: 'cascade' }) @ForeignKey('homeId') homeMatches?: Match[];
    @Collection(() => Match) awayMatches?: Match[];
  }
  class Match {
    id = 0;
    homeId = 0;
    teamId = 0;
    @Reference(() => Team) home?: Team;
    @Reference(() => Team, { onDelete: 'cascade' }) away?: Team;
  }
  const model = modelOf([Team]);
  expect(typeOf(model, Team).navigations.map(({ inverse }) => inverse?.name)).toEqual(['home', 'away']);
  expect(schemaOf(model).matches.slice(2, 4)).toEqual([
    'home_id -> teams(id) cascade',
    'away_id -> teams(id) cascade',
  ]);
});

test('[R9] a collection alone, and foreign keys with no navigation', () => {
  class Blog {
    id = 0;
    @Collection(() => Post, { nullable: true }) posts?: Post[];
  }
  class Editor {
    id = 0;
  }
  class Issue {
    @Key() year = 0;
    @Key() month = 0;
  }
  @ForeignKey(['y', 'm'], () => Issue, { onDelete: 'cascade' })
  class Post {
    id = 0;
    @ForeignKey(() => Editor) editedBy = 0;
    y = 0;
    m = 0;
  }
  const model = modelOf([Blog]);

  expect(
    schemaOf(model)
      .posts.filter((line) => line.includes('->'))
      .sort(),
  ).toEqual([
    'blog_id -> blogs(id) setNull',
    'edited_by -> editors(id) restrict',
    'y, m -> issues(year, month) cascade',
  ]);
  expect(typeOf(model, Post).navigations).toEqual([]);
  expect(names(typeOf(model, Post).properties.filter(({ hidden }) => hidden))).toEqual(['Blog_id']);
});

describe('[R10] an inverse is never guessed', () => {
  class Food {
    id = 0;
    name = '';
    @Collection(() => Person) people?: Person[];
  }
  class Person {
    id = 0;
    bestFoodId = 0;
    @Reference(() => Food) bestFood?: Food;
    @Collection(() => Food) favouriteFoods?: Food[];
  }
  const given = (configure) => ({ configure });

  test('the error lists the candidates', () => {
    expectProblems(
      [Person],
      [
        /^ambiguousInverse: Food\.people could be the other end of Person\.bestFood or Person\.favouriteFoods/,
      ],
    );
  });
  test.each([
    ['favouriteFoods', 'manyToMany'],
    ['bestFood', 'dependents'],
  ])('naming %s mends it', (name, kind) => {
    const model = modelOf(
      [Person],
      given((built) => built.entity(Food).inverseProperty('people', name)),
    );
    expect(typeOf(model, Food).navigations[0].kind).toBe(kind);
  });
  test('a decorator aimed at the wrong kind of member says which was meant', () => {
    const mended = (model) => model.entity(Food).inverseProperty('people', 'favouriteFoods');
    expectProblems(
      [Person],
      [/is a scalar, not a navigation\. For a foreign key, use @ForeignKey\('bestFoodId'\)/],
      given((model) => model.entity(Food).inverseProperty('people', 'bestFoodId')),
    );
    expectProblems(
      [Person],
      [/that is a navigation.*use @InverseProperty\('people'\)/],
      given((model) => mended(model) && model.entity(Person).foreignKey('bestFood', 'people')),
    );
    expectProblems(
      [Person],
      [/Person\.bestFoodId has @ForeignKey\('id'\), but that is a scalar/],
      given((model) => mended(model) && model.entity(Person).foreignKey('bestFoodId', 'id')),
    );
    expectProblems(
      [Person],
      [/Food\.name is a scalar, so 'inverse'/],
      given((model) => mended(model).inverseProperty('name', 'bestFood')),
    );
  });
  test('two references that face each other need a foreign key each, or an inverse', () => {
    class Left {
      id = 0;
      @Reference(() => Right) right?: Related<Right>;
    }
    class Right {
      id = 0;
      leftId = 0;
      @Reference(() => Left) left?: Left;
    }
    expectProblems([Left], [/^ambiguousInverse: Left\.right could be the other end of Right\.left/]);
    expect(
      modelOf(
        [Left],
        given((model) => model.entity(Left).inverseProperty('right', null)),
      ).relationships,
    ).toHaveLength(2);
  });
});

test.each([true, false])(
  '[C1] [C2] a customer has a default among its addresses (nullable: %s)',
  (nullable) => {
    class Customer {
      id = 0;
      @Collection(() => Address) addresses?: Address[];
      @Reference(() => Address) defaultAddress?: Related<Address>;
      @Column({ nullable }) defaultAddressId!: number;
    }
    class Address {
      id = 0;
      @Reference(() => Customer) customer?: Customer;
    }
    const { relationships } = modelOf([Customer]);
    expect(
      relationships.map(({ dependent, clearable, toDependent }) => [
        dependent.name,
        clearable.length,
        toDependent?.name,
      ]),
    ).toEqual([
      ['Customer', Number(nullable), undefined],
      ['Address', 0, 'addresses'],
    ]);
  },
);

test("[C3] a key that comes back to itself through a child's key is still generated", () => {
  class Header {
    id = 0;
    @Column({ nullable: true }) currentItemId!: number | null;
    @Reference(() => Item) @ForeignKey('id', 'currentItemId') currentItem?: Related<Item>;
    @Collection(() => Item) items?: Item[];
  }
  class Item {
    @Key() headerId!: number;
    @Key() id = 0;
    @Reference(() => Header) header?: Header;
  }
  expect(schemaOf([Header]).headers).toEqual([
    'id int identity, current_item_id int?',
    'key id',
    'id, current_item_id -> items(header_id, id) restrict',
    'index id, current_item_id',
  ]);
});

test('settings of a relationship that cannot all hold are refused', () => {
  class Owner {
    id = 0;
    @Collection(() => Pet, { onDelete: 'cascade' }) pets?: Pet[];
  }
  class Vet {
    id = 0;
  }
  class Home {
    id = 0;
  }
  class Pet {
    @Key() id = 0;
    @Key() homeId = 0;
    @Reference(() => Owner, { onDelete: 'restrict' }) owner?: Owner;
    @Reference(() => Vet, { onDelete: 'setNull' }) vet?: Vet;
    @Reference(() => Home, { nullable: true }) home?: Home;
  }
  expectProblems(
    [Owner],
    [
      /Pet\.owner and Owner\.pets are one relationship, but disagree about 'onDelete'/,
      /Pet\.vet has onDelete: 'setNull', but is required/,
      /Pet\.home is nullable, but no part of its foreign key \(homeId\) can be null/,
    ],
  );
});
