import { expectProblems, modelOf, problemsOf, schemaOf, typeOf } from '../../../test-support/models';
import { Column, DatabaseGenerated, Key, NotMapped, Owned, Reference, Required, Table } from '../public';
import type { ReflectedClass, ReflectedMember } from './reflection';

type Members = Record<string, Omit<ReflectedMember, 'name'>>;

function entry(declared, members: Members, more: Partial<ReflectedClass> = {}): ReflectedClass {
  const listed = Object.entries(members).map(([name, member]) => ({ name, ...member }));
  return { class: declared, name: declared.name, members: listed, ...more };
}

const reflecting = (...classes: ReflectedClass[]) => ({ reflection: { version: 1, classes: () => classes } });
const id = { type: 'number' } as const;
const text = { type: 'string' } as const;

describe('types', () => {
  test('come from options, then the principal, then the file', () => {
    class Maker {
      @Key({ type: 'uuid' }) id!: string;
    }
    class Part {
      @Column({ type: 'double' }) weight!: number;
      @Column({ length: 5 }) size!: string;
      @Column({ type: 'smallint' }) flags!: number;
      @Column({ type: 'date' }) days!: string[];
    }
    const model = modelOf(
      [Part],
      reflecting(
        entry(Maker, { id: text }),
        entry(Part, {
          id,
          weight: id,
          size: { type: 'string', enum: ['L', 'S'] },
          flags: { type: 'number', enum: [1, 2] },
          days: { type: 'string', array: true },
          notes: { type: 'json', array: true, nullable: true },
          makerId: text,
          maker: { class: Maker },
          onChange: { type: 'function' },
        }),
      ),
    );
    expect(schemaOf(model).parts[0]).toBe(
      'id int identity, weight double, size string(5), flags smallint, days date[], notes json?, maker_id uuid',
    );
    const [, , size, flags] = typeOf(model, Part).properties;
    expect([size.codec.type.values, flags.codec.type.values]).toEqual([['L', 'S'], undefined]);
    expect(size.sources.type).toEqual({ origin: 'convention', name: 'reflection' });
  });

  test('that are a Buffer are read as one', () => {
    class File {
      initial = Buffer.alloc(0);
    }
    const members = {
      id,
      declared: { type: 'buffer' },
      initial: { other: 'any' },
      plain: { type: 'bytes' },
    } as const;
    const [, ...properties] = typeOf(modelOf([File], reflecting(entry(File, members))), File).properties;
    expect(properties.map(({ codec }) => String(codec.read('hi')))).toEqual(['hi', 'hi', '104,105']);
  });

  test('that cannot be stored are named in the problem', () => {
    class Cache {}
    expectProblems(
      [Cache],
      [/^unknownType: Cache\.hits .*declared as Map<string, number>/],
      reflecting(entry(Cache, { id, hits: { other: 'Map<string, number>' } })),
    );
  });
});

describe('| null', () => {
  class Team {}
  const team = entry(Team, { id });
  const optionalTeam = { class: Team, nullable: true };

  test('makes a column nullable, unless it is required or only waits for its first save', () => {
    class Player {
      @DatabaseGenerated('none') id!: number | null;
      @Required() name!: string | null;
      @DatabaseGenerated('identity') serial!: number | null;
    }
    const nullable = { type: 'number', nullable: true } as const;
    const members = { id: nullable, name: { ...text, nullable: true }, serial: nullable, age: nullable };
    expect(schemaOf([Player], reflecting(entry(Player, members))).players[0]).toBe(
      'id int, name string, serial int identity, age int?',
    );
  });

  test('on a reference decides only a hidden foreign key', () => {
    class Player {}
    const members = { id, homeId: id, home: optionalTeam, away: optionalTeam, first: { class: Team } };
    expect(schemaOf([Player], reflecting(team, entry(Player, members))).players[0]).toBe(
      'id int identity, home_id int, away_id int?, first_id int',
    );
  });

  test('on a reference in the key is not about the row', () => {
    class Record {
      @Key() team?: Team | null;
    }
    expect(schemaOf([Record], reflecting(team, entry(Record, { team: optionalTeam }))).records[0]).toBe(
      'team_id int',
    );
  });

  test("on the principal's end lets a dependent in the same row be absent", () => {
    class Person {}
    @Table('people')
    class Photo {
      @Key() person?: Person;
    }
    const withPhoto = (nullable: boolean) =>
      reflecting(
        entry(Person, { id, photo: { class: Photo, nullable } }),
        entry(Photo, { person: { class: Person }, data: { type: 'bytes' } }),
      );
    expect(schemaOf([Person], withPhoto(true)).people[0]).toBe('id int identity, data bytes?');
    expect(schemaOf([Person], withPhoto(false)).people[0]).toBe('id int identity, data bytes');
  });
});

describe('a member that holds a class', () => {
  test('is a navigation if the class has a key, an owned value if not, and left out with the class', () => {
    class Address {}
    class Tag {}
    class Coupon {}
    @NotMapped()
    class Helper {}
    class Shop {
      @Owned(() => Coupon) coupon!: Coupon;
      @Column({ type: 'string', converter: { toDatabase: String, fromDatabase: () => new Address() } })
      short!: Address;
    }
    const options = reflecting(
      entry(Address, { town: text }),
      entry(Tag, { tagId: id }),
      entry(Coupon, { id }),
      entry(Shop, {
        id,
        home: { class: Address, nullable: true },
        former: { class: Address, array: true },
        tags: { class: Tag, array: true, nullable: true },
        coupon: { class: Coupon },
        short: { class: Address },
        helper: { class: Helper },
      }),
    );
    const schema = schemaOf([Shop], options);
    expect(schema.shops[0]).toBe(
      'id int identity, home_town string?, former json, coupon_id int, short string',
    );
    expect(schema.tags[0]).toBe('tag_id int identity, shop_id int');
  });

  test('is narrowed by a subclass that declares it again, and by no other', () => {
    class Owner {}
    class Firm extends Owner {}
    class Pet {
      @Reference(() => Firm) vet?: Owner;
    }
    class Horse extends Pet {}
    const vet = { class: Owner };
    const model = modelOf(
      [Owner, Pet, Horse],
      reflecting(
        entry(Owner, { id }),
        entry(Firm, { id }),
        entry(Pet, { id, owner: { class: Owner }, vet }),
        entry(Horse, { id, owner: { class: Firm }, vet }),
      ),
    );
    const targets = (each) => typeOf(model, each).navigations.map(({ target }) => target.name);
    expect([targets(Pet), targets(Horse)]).toEqual([
      ['Owner', 'Firm'],
      ['Firm', 'Firm'],
    ]);
  });
});

describe('classes', () => {
  test('[F6] are abstract and named as their source says', () => {
    const [Base, Sub] = new Function('class e{};class t extends e{};return [e,t]')();
    const model = modelOf(
      [Base, Sub],
      reflecting(
        entry(Base, { id }, { name: 'Payment', abstract: true }),
        entry(Sub, { id }, { name: 'Card' }),
      ),
    );
    const [only, ...others] = typeOf(model, Base).concreteTypes;
    const [{ table, discriminator }] = only.fragments;
    expect([table.name, discriminator?.value, others]).toEqual(['payments', 'Card', []]);
  });

  test('are constructed when every parameter is optional, and mapped even when not', () => {
    class Draft {
      made = true;
      constructor(values?: object) {
        Object.assign(this, values);
      }
    }
    const create = (optionalParameters: boolean) =>
      typeOf(
        modelOf([Draft], reflecting(entry(Draft, { id, made: { type: 'boolean' } }, { optionalParameters }))),
        Draft,
      ).create();
    expect([{ ...create(true) }, { ...create(false) }]).toEqual([{ made: true }, {}]);
  });
});

describe('a stale file', () => {
  class Note {
    id = 0;
    title!: string;
    @Column() pages!: number;
    tags: string[] = [];
  }
  const members: Members = {
    id: { ...id, field: 'initialized' },
    title: { ...text, field: 'bare' },
    pages: id,
    tags: { ...text, array: true },
  };
  const problems = (changes: Record<string, Members[string] | undefined>) => {
    const changed = Object.entries({ ...members, ...changes }).filter(([, member]) => member);
    return problemsOf([Note], reflecting(entry(Note, Object.fromEntries(changed) as Members)));
  };

  test('is not seen in a current one', () => expect(problems({})).toEqual([]));

  test.each([
    ['a new field', { title: undefined }, 'Note.title is not in'],
    ['a new decorated member', { pages: undefined }, 'Note.pages is not in'],
    ['another initial value', { id: text }, 'Note.id has another type'],
    ['other metadata', { pages: text }, 'Note.pages has another type'],
    ['a new list', { tags: text }, 'Note.tags has another type'],
    ['a former list', { id: { ...id, array: true } }, 'Note.id has another type'],
    ['a removed initial value', { old: { ...id, field: 'initialized' } }, 'Note.old is in the'],
    ['a removed bare field', { old: { ...id, field: 'bare' } }, 'Note.old is in the'],
  ] as const)('is noticed by %s, and hides the problems that follow from it', (_case, changes, start) => {
    expect(problems(changes)).toEqual([
      expect.stringMatching(`^staleReflection: ${start}.*Run keyweave reflect again`),
    ]);
  });

  test('is noticed by a new class, and by one that is gone', () => {
    expectProblems([Note], [/^staleReflection: Note is not in/], reflecting());
    const gone = { class: undefined as never, name: 'Memo', members: [] };
    expectProblems([Note], [/^staleReflection: .* imports Memo, which is undefined/], reflecting(gone));
  });
});

test('a file of a later version, or anything else, is refused', () => {
  const given = (reflection) => problemsOf([], { reflection });
  expect(given({ version: 2, classes: () => [] })).toEqual([
    expect.stringMatching(/^reflectionVersion.*Upgrade/),
  ]);
  for (const wrong of [null, './reflection', {}, { version: 1 }, { version: 1, classes: () => [{}] }])
    expect(given(wrong)).toEqual([expect.stringMatching(/^invalidReflection/)]);
});
