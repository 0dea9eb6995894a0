import { expectProblems, fragmentsOf, modelOf, schemaOf, typeOf } from '../../../test-support/models';
import {
  Check,
  Column,
  Index,
  Inheritance,
  Key,
  Owned,
  PartialOf,
  Reference,
  type Related,
  RowVersion,
  SplitTable,
  Table,
  View,
} from '../public';

describe('[S1] two entities in one row', () => {
  class Employee {
    id = 0;
    name = '';
    @RowVersion() version = 0;
    @Reference(() => Photo, { nullable: true }) photo?: Related<Photo> | null;
  }
  @Table('employees')
  class Photo {
    @Key() employeeId = 0;
    @Reference(() => Employee) employee?: Employee;
    bytes = new Uint8Array();
    width = 0;
    name = '';
  }

  test('an optional one is a guest with a presence column and a hidden row version', () => {
    const model = modelOf([Photo]);
    expect(schemaOf(model)).toEqual({
      employees: [
        'id int identity, name string, version int, bytes bytes?, width int?',
        'key id',
        'check or(isNull(width), isNotNull(bytes))',
      ],
    });
    expect(fragmentsOf(typeOf(model, Photo))).toEqual([
      'employees(id) guest if width bytes,width,name,version',
    ]);
    expect(typeOf(model, Photo).properties.at(-1)).toMatchObject({ hidden: true, concurrency: 'version' });
    expect(model.relationships[0]).toMatchObject({
      onDelete: 'cascade',
      enforcedBy: 'database',
      dependentRequired: false,
    });
  });

  test('a required one has NOT NULL columns', () => {
    const model = modelOf([Photo], { configure: (built) => built.entity(Employee).required('photo') });
    expect(schemaOf(model).employees).toEqual([
      'id int identity, name string, version int, bytes bytes, width int',
      'key id',
    ]);
    expect(model.relationships[0].dependentRequired).toBe(true);
  });

  test('an optional one with no required column of its own is refused', () => {
    expectProblems([Photo], [/^ambiguousAbsence: Photo is absent from some rows of 'employees'/], {
      configure: (model) =>
        model.entity(Photo).column('bytes', { nullable: true }).column('width', { nullable: true }),
    });
  });

  test('they must agree on shared columns and on the row version', () => {
    expectProblems(
      [Photo],
      [/^columnConflict: Photo\.name/, /one row version must guard, but they have one each/],
      {
        configure: (model) => model.entity(Photo).column('name', { length: 5 }).rowVersion('width'),
      },
    );
  });
});

test('[S2] an entity in three tables is referenced in its main one', () => {
  @SplitTable('billing', ['vat'], { keyColumns: ['customer_no'] })
  @SplitTable('notes', ['note'], { optional: true })
  class Customer {
    id = 0;
    name = '';
    vat = '';
    @Column({ type: 'string', nullable: true }) note: string | null = null;
  }
  class Order {
    id = 0;
    @Reference(() => Customer) customer?: Customer;
  }
  const model = modelOf([Order]);

  expect(fragmentsOf(typeOf(model, Customer))).toEqual([
    'customers(id) name',
    'billing(customer_no) vat',
    'notes(id) optional note',
  ]);
  expect(schemaOf(model).billing).toEqual([
    'customer_no int, vat string',
    'key customer_no',
    'customer_no -> customers(id) cascade',
  ]);
  expect(schemaOf(model).orders).toContain('customer_id -> customers(id) restrict');
});

test('[S2] what cannot be split off says why', () => {
  @SplitTable('a', ['id', 'nope', 'name'])
  @SplitTable('b', ['version'], { optional: true })
  @Index(['name', 'town'])
  class Shop {
    id = 0;
    name = '';
    town = '';
    @RowVersion() version = 0;
  }
  expectProblems(
    [Shop],
    [
      /'id' .* part of the key/,
      /'nope' .* no property/,
      /'version' .* always has a value/,
      /index on \(name, town\): its properties are in different tables/,
    ],
  );
});

describe('[S3] two classes over one table', () => {
  class Author {
    id = 0;
  }
  class Article {
    id = 0;
    @Column({ name: 'headline', length: 80 }) title = '';
    body = '';
    @RowVersion() version = 0;
    @Reference(() => Author) author?: Author;
  }

  test('a partial class is a guest that takes its columns from the whole', () => {
    @PartialOf(() => Article)
    class Headline {
      id = 0;
      title = '';
      @Reference(() => Author) author?: Author;
    }
    const model = modelOf([Headline]);
    expect(schemaOf(model)).toEqual(schemaOf([Article]));
    expect(fragmentsOf(typeOf(model, Headline))).toEqual(['articles(id) guest title,version,author_id']);
    expect(typeOf(model, Headline).properties[1].codec.type.length).toBe(80);
    expect(typeOf(model, Headline).partialOf).toBe(typeOf(model, Article));
  });

  test('a partial class may be the base of the whole', () => {
    @PartialOf(() => Full)
    class Light {
      id = 0;
      @Index() title = '';
    }
    class Full extends Light {
      body = '';
    }
    expect(schemaOf([Light])).toEqual({
      fulls: ['id int identity, title string, body string', 'key id', 'index title'],
    });
  });

  test('a partial class cannot add to the whole or disagree with it', () => {
    @PartialOf(() => Article)
    class Odd {
      id = 0;
      @Column({ length: 9 }) title = '';
      extra = '';
    }
    expectProblems(
      [Odd],
      [
        /Odd\.title disagrees with Article\.title about 'length'/,
        /Odd\.extra is no property or reference of Article/,
      ],
    );
  });

  test('with no stated relation, the error lists the ways to state one', () => {
    @Table('articles')
    class Stranger {
      id = 0;
    }
    expectProblems(
      [Article, Stranger],
      [/^sharedTable: Stranger .*@Table.*@PartialOf.*extend.*@Key\(\) @Reference/],
    );
  });
});

describe('[S4] an owned value', () => {
  class Point {
    @Column({ type: 'double' }) lat = 0;
  }
  class Address {
    street = '';
    @Column({ name: 'zip' }) postCode = '';
    @Owned(() => Point, { nullable: true }) point: Point | null = null;
  }

  test('is prefixed, renamed, nested and optional', () => {
    class Order {
      id = 0;
      @Owned(() => Address) billTo = new Address();
      @Owned(() => Address, {
        prefix: 's_',
        nullable: true,
        columns: { street: 'road', 'point.lat': { name: 'y' }, postCode: { length: 8 } },
      })
      shipTo: Address | null = null;
    }
    const model = modelOf([Order]);
    expect(schemaOf(model).orders[0]).toBe(
      'id int identity, bill_to_street string, bill_to_zip string, bill_to_point_lat double?, road string?, s_zip string(8)?, y double?',
    );
    expect(typeOf(model, Order).ownedValues.map(({ name, properties }) => [name, properties.length])).toEqual(
      [
        ['billTo', 3],
        ['billTo.point', 1],
        ['shipTo', 3],
        ['shipTo.point', 1],
      ],
    );
  });

  test('has its own table, or is JSON, or is a list in either', () => {
    class Firm {
      id = 0;
      @Owned(() => Address, { table: 'seats', nullable: true, keyColumns: ['firm'] }) seat: Address | null =
        null;
      @Owned(() => Address, { json: true }) postal = new Address();
      @Owned(() => Address) former: Address[] = [];
      @Owned(() => Address, { table: 'branches' }) branches: Address[] = [];
    }
    const model = modelOf([Firm]);
    const firm = typeOf(model, Firm);

    expect(schemaOf(model)).toEqual({
      firms: ['id int identity, postal json, former json', 'key id'],
      seats: [
        'firm int, street string, zip string, point_lat double?',
        'key firm',
        'firm -> firms(id) cascade',
      ],
      branches: [
        'id long identity, street string, zip string, point_lat double?, firm_id int, position int',
        'key id',
        'firm_id -> firms(id) cascade',
        'index firm_id',
      ],
    });
    expect(firm.properties.at(-1)?.codec.read('[{"street":"a","zip":"b"}]')).toStrictEqual([
      Object.assign(new Address(), { street: 'a', postCode: 'b' }),
    ]);
    expect([firm.navigations[0].target.owned, firm.navigations[0].position?.name]).toEqual([
      true,
      'position',
    ]);
    expect(model.findType(Address)).toBeUndefined();
  });

  test('can also be a base class', () => {
    class Depot extends Address {
      id = 0;
      @Owned(() => Address) postal = new Address();
    }
    expect(schemaOf([Depot]).depots[0]).toBe(
      'id int identity, street string, zip string, point_lat double?, postal_street string, postal_zip string, postal_point_lat double?',
    );
  });

  test("brings its class's indexes and checks to each owner", () => {
    @Check<Range>('ordered', (r) => r.low.ne(r.high))
    class Range {
      @Index() low = 0;
      high = 0;
    }
    class Gauge {
      id = 0;
      @Owned(() => Range, { nullable: true }) safe: Range | null = null;
    }
    expect(schemaOf([Gauge]).gauges.slice(2)).toEqual([
      'index safe_low',
      expect.stringMatching(/^check or\(isNull\(safe_low\), /),
    ]);
  });

  test('that cannot work says why', () => {
    class Blank {
      @Column({ type: 'string', nullable: true }) note: string | null = null;
    }
    class Chain {
      name = '';
      @Owned(() => Chain, { nullable: true }) next: Related<Chain> | null = null;
    }
    class Keyed {
      @Key() code = '';
    }
    class Owner {
      id = 0;
      @Owned(() => Blank, { nullable: true }) blank: Blank | null = null;
      @Owned(() => Chain) chain = new Chain();
      @Owned(() => Keyed) keyed = new Keyed();
      @Owned(() => Point, { json: true, prefix: 'p' }) point = new Point();
      @Owned(() => Point, { columns: { lng: 'x' } }) other = new Point();
    }
    expectProblems(
      [Owner],
      [
        /^ambiguousAbsence: Owner\.blank .* json: true/,
        /Owner\.chain\.next owns Chain, which holds itself/,
        /Owner\.keyed owns Keyed, which has a key/,
        /Owner\.point is stored as JSON, so 'prefix'/,
        /Owner\.other has 'lng' in its columns/,
      ],
    );
  });
});

test('[S5] a list of scalars is one column', () => {
  class Post {
    id = 0;
    @Column({ type: 'string' }) tags: string[] = [];
    scores = [1];
  }
  expect(schemaOf([Post]).posts[0]).toBe('id int identity, tags string[], scores int[]');
});

test('[S6] a view may have a key or none, and gets no constraint', () => {
  @View('totals')
  class Total {
    id = 0;
  }
  @View('log', { keyless: true })
  class Line {
    id = 0;
    @Reference(() => Shop) shop?: Related<Shop>;
  }
  class Shop {
    id = 0;
    @Reference(() => Total) total?: Total;
  }
  const model = modelOf([Line]);

  expect(schemaOf(model)).toEqual({
    log: ['id int, shop_id int', 'view'],
    shops: ['id int identity, total_id int', 'key id', 'index total_id'],
    totals: ['id int', 'view'],
  });
  expect([typeOf(model, Line).key, typeOf(model, Total).key[0].generated]).toEqual([[], undefined]);
  expect(model.relationships.map(({ enforcedBy }) => enforcedBy)).toEqual(['none', 'none']);
});

test('[S7] a subtype with a composite key is split, and shares its row with a guest', () => {
  @Inheritance('tpt')
  class Person {
    @Key() tenant = 0;
    @Key() no = 0;
    @RowVersion() version = 0;
  }
  @SplitTable('pay', ['salary'])
  class Clerk extends Person {
    salary = 0;
    @Reference(() => Badge) badge?: Related<Badge>;
  }
  @Table('clerks')
  class Badge {
    @Key() no = 0;
    @Key() tenant = 0;
    @Reference(() => Clerk) clerk?: Clerk;
    code = '';
  }
  const model = modelOf([Person, Clerk], {
    configure: (built) => built.entity(Badge).foreignKey('clerk', 'tenant', 'no'),
  });

  expect(fragmentsOf(typeOf(model, Clerk))).toEqual([
    'people(tenant, no) version',
    'clerks(tenant, no)',
    'pay(tenant, no) salary',
  ]);
  expect(fragmentsOf(typeOf(model, Badge))).toEqual([
    'clerks(no, tenant) guest code',
    'people(no, tenant) guest version',
  ]);
  expect(schemaOf(model).pay).toContain('tenant, no -> clerks(tenant, no) cascade');
  for (const { table, mappings } of model.entityTypes.flatMap(({ fragments }) => fragments)) {
    for (const { column } of mappings) expect(table.columns).toContain(column);
  }
});
