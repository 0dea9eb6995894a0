import { expectProblems, modelOf, problemsOf, schemaOf, typeOf } from '../../test-support/models';
import {
  cascadeRequired,
  Column,
  type Convention,
  Index,
  Key,
  NotMapped,
  Reference,
  Required,
  RowVersion,
  Table,
} from './public';

describe('settings', () => {
  @Table('decorated')
  class Book {
    id = 0;
    @Column({ name: 'heading', length: 10 }) @Index() title = '';
    @NotMapped() note = '';
    pages = 0;
  }

  test('fluent beats decorator beats convention, one by one, and each remembers its source', () => {
    const model = modelOf([Book], {
      configure: (built) =>
        built
          .entity(Book)
          .table('fluent')
          .column('title', { length: 20 })
          .index('title', { unique: true })
          .column('note')
          .notMapped('pages'),
    });
    expect(schemaOf(model)).toEqual({
      fluent: ['id int identity, heading string(20), note string', 'key id', 'unique heading'],
    });
    expect(typeOf(model, Book).properties[1].sources).toEqual({
      name: { origin: 'decorator', name: '@Column' },
      length: { origin: 'fluent', name: 'column' },
      type: { origin: 'convention', name: 'typeFromInitialValue' },
    });
    expect([...typeOf(model, Book).ignoredMembers]).toEqual(['pages']);
  });

  test('one model leaves no trace in the next', () => {
    modelOf([Book], { configure: (built) => built.entity(Book).column('title', { length: 20 }) });
    expect(schemaOf([Book]).decorated[0]).toBe('id int identity, heading string(10), pages int');
  });

  test('the model is frozen', () => {
    const model = modelOf([Book]);
    const [type] = model.entityTypes;
    const parts = [
      model,
      type,
      type.properties,
      type.key[0],
      type.fragments[0],
      model.tables[0].columns[0].type,
    ];
    expect(parts.filter((part) => !Object.isFrozen(part))).toEqual([]);
  });
});

describe('conventions', () => {
  class Shop {
    id = 0;
    name = '';
  }
  class SaleItem {
    id = 0;
    @Column({ length: 5 }) sku = '';
    shopId = 0;
    version = 0;
    @Reference(() => Shop) shop?: Shop;
  }

  test("a user's own reach entities, properties and relationships, below decorators", () => {
    const house: Convention = {
      name: 'house',
      entity: ({ members, configure }) => members.includes('version') && configure.rowVersion('version'),
      property: ({ type, configure }) => type === 'string' && configure({ length: 200 }),
    };
    const model = modelOf([SaleItem], {
      configure: (built) => built.conventions.add(house).add(cascadeRequired),
    });

    expect(schemaOf(model).shops[0]).toBe('id int identity, name string(200)');
    expect(schemaOf(model).sale_items).toEqual([
      'id int identity, sku string(5), shop_id int, version int',
      'key id',
      'shop_id -> shops(id) cascade',
      'index shop_id',
    ]);
    expect(typeOf(model, SaleItem).properties[3].sources.concurrency).toEqual({
      origin: 'convention',
      name: 'house',
    });
  });

  test('built-in ones can be removed by name', () => {
    const without = (name: string) => ({ configure: (model) => model.conventions.remove(name) });
    expect(schemaOf([Shop], without('keyGeneration')).shops[0]).toBe('id int, name string');
    expectProblems([Shop], [/^missingKey/], without('keyByName'));
    expectProblems([SaleItem], [/^duplicateColumn: SaleItem\.shop_id/], without('foreignKeyByName'));
    expectProblems([Shop], [/no convention 'nope' to remove.*foreignKeyIndex/], without('nope'));
  });

  test('names can be preserved, or made by a strategy', () => {
    expect(schemaOf([SaleItem], { naming: 'preserve' }).SaleItem[2]).toBe('shopId -> Shop(id) restrict');
    expect(schemaOf([SaleItem], { naming: { table: (name) => `tbl${name}` } }).tblSaleItem[2]).toBe(
      'shop_id -> tblShop(id) restrict',
    );
    expectProblems([Shop], [/naming must be/], { naming: 'camel' as never });
  });
});

describe('members', () => {
  test('fields and accessor pairs are mapped; getters and functions are not', () => {
    class Account {
      id = 0;
      #secret = '';
      format = () => '';
      get label() {
        return '';
      }
      get secret() {
        return this.#secret;
      }
      set secret(value) {
        this.#secret = value;
      }
    }
    expect(schemaOf([Account]).accounts[0]).toBe('id int identity, secret string');
  });

  test('a class whose constructor needs arguments is made without it, or by its factory', () => {
    class Money {
      @Key() id!: number;
      constructor(amount: number) {
        if (amount === undefined) throw new Error('needs an amount');
      }
    }
    const made = new Set();
    const factory = () => {
      const money = new Money(0);
      made.add(money);
      return money;
    };
    expect(typeOf(modelOf([Money]), Money).create()).toBeInstanceOf(Money);
    expect(made).toContain(
      typeOf(modelOf([], { configure: (model) => model.entity(Money).factory(factory) }), Money).create(),
    );
  });

  test('decimals have a default size, and @Required() refuses the empty string', () => {
    class Product {
      id = 0;
      @Column({ type: 'decimal' }) price = '0';
      @Required() name = '';
    }
    expect(schemaOf([Product]).products[0]).toBe('id int identity, price decimal(18,2), name string');
    expect(typeOf(modelOf([Product]), Product).properties[2].codec.problem('')).toBe('must not be empty');
  });

  test('one error holds every problem, and no option is ignored', () => {
    class Faulty {
      id = 0;
      mystery?: string;
      blank: string | null = null;
      @Column({ lenght: 5 } as never) typo = '';
      @Column({ length: -1 }) negative = '';
      @Column({ length: 5 }) count = 0;
      @Column({ type: 'decimal' }) price = 0;
      @Column({ default: 'x' }) size = 0;
      @Column({ order: 1 }) unranked = 0;
      @Column({ name: 'a' }) @Column({ name: 'b' }) twice = 0;
      @Column({ converter: { toDatabase: String, fromDatabase: Number } }) converted = 0;
      @RowVersion() stamp = '';
      @Reference(() => undefined as never) lost?: object;
      @Column() static shared = 0;
      @Column() get derived(): number {
        return 1;
      }
    }
    expectProblems(
      [Faulty, undefined as never],
      [
        /entities\[1\] is no class/,
        /^unknownType: Faulty\.mystery .*@Column\(\{ type \}\).*@NotMapped/,
        /^unknownType: Faulty\.blank .*null, shows no type.*nullable: true/,
        /^unknownOption: Faulty\.typo .*'lenght'/,
        /^invalidOption: Faulty\.negative .*'length' must be a whole number/,
        /Faulty\.count has the type int, to which 'length' cannot apply/,
        /Faulty\.price has the type decimal, which is a String in JavaScript/,
        /Faulty\.size has a default that must be/,
        /Faulty\.unranked is in no key/,
        /Faulty\.twice .* disagree about 'name'/,
        /Faulty\.converted .* With a converter/,
        /Faulty\.stamp is a row version/,
        /Faulty\.lost .* must be a function that returns a class/,
        /Faulty\.shared .* static member/,
        /Faulty\.derived cannot be assigned/,
      ],
    );
  });
});

describe('[F6] class names', () => {
  const named = (
    name: string,
    base: new () => object = class {
      id = 0;
    },
  ) => Object.defineProperty(class extends base {}, 'name', { value: name });

  test('that are equal never merge two entities', () => {
    const [first, second, base] = [named('Item'), named('Item'), named('Base')];
    expectProblems([first, second], [/Item is stored in 'items', and so is another class of that name/]);
    expectProblems(
      [base, named('Sub', base), named('Sub', base)],
      [/same discriminator value as another class of that name/],
    );
    const model = modelOf([first], { configure: (built) => built.entity(second).table('other_items') });
    expect([first, second].map((each) => typeOf(model, each).fragments[0].table.name)).toEqual([
      'items',
      'other_items',
    ]);
  });

  test('that a bundler numbered name nothing in the database, unlike a series', () => {
    expectProblems(
      [named('Item'), named('Item2'), named('Order$1')],
      [/^minifiedName: Item2 .*numbered by a bundler/, /^minifiedName: Order\$1/],
    );
    expect(problemsOf(['Part', 'Part1', 'Part2', 'Part10', 'Level2'].map((name) => named(name)))).toEqual([]);
  });

  test('that are minified name nothing in the database', () => {
    const minified = new Function('return class Xe{id=0}')();
    expectProblems([named('e'), minified], [/^minifiedName: e .*@Table/, /^minifiedName: Xe/]);
    expect(
      problemsOf([named('A'), named('Tag')], {
        configure: (model) => model.entity(minified).table('things'),
      }),
    ).toEqual([]);
  });
});

test('[F7] a chain of 5,000 classes, each keyed by a reference to the next, builds without recursion', () => {
  const classes = Array.from({ length: 5000 }, (_, index) =>
    Object.defineProperty(
      class {
        next?: object;
      },
      'name',
      { value: `Link${index}` },
    ),
  );
  class End {
    id = 0n;
  }
  const model = modelOf([], {
    configure(built) {
      classes.forEach((each, index) =>
        built
          .entity(each)
          .key('next')
          .reference('next', () => classes[index + 1] ?? End),
      );
    },
  });
  expect(model.tables).toHaveLength(5001);
  expect(typeOf(model, classes[0]).key[0].codec.type.kind).toBe('bigint');
  expect(typeOf(model, classes[0]).key[0].name.length).toBeLessThan(64);
});
