// The model and the rows of the random queries. Values come from small pools, so that they often tie.
import {
  Collection,
  Column,
  Index,
  Inheritance,
  InverseProperty,
  Key,
  Owned,
  Reference,
  type Related,
} from '@keyweave/core';
import fc from 'fast-check';

const instants = ['1969-12-31T23:59:59.999Z', '2026-03-08T07:00Z', '2026-11-01T05:30Z', '2026-11-01T06:30Z'];

export const POOLS = {
  string: [
    '',
    ' ',
    'a',
    'A',
    'a ',
    'ab',
    'aB',
    'a%',
    'a_b',
    'a\\',
    'a😀',
    'b',
    'é',
    'É',
    'ß',
    '10',
    '9',
    '\uffee',
    '😀',
  ],
  int: [-7, -1, 0, 1, 2, 9, 10, 2 ** 31 - 1],
  bigint: [-(2n ** 53n) - 1n, 0n, 9n, 2n ** 53n, 2n ** 53n + 1n],
  double: [-1.5, 0, 0.1, 0.3, 0.1 + 0.2, 2, 1e21],
  decimal: ['-10.00', '-9.50', '0.00', '0.10', '9.00', '10.00', '9007199254740992.01', '9007199254740992.02'],
  boolean: [false, true],
  datetime: instants.map((text) => new Date(text)),
  date: ['0999-12-31', '2026-03-08', '2026-11-01'],
  time: ['00:00:00', '02:30:00', '02:30:00.5', '23:59:59'],
  uuid: ['0', '9', 'a', 'f'].map((digit) => `${digit.repeat(8)}-0000-7000-8000-000000000000`),
  bytes: [[], [0], [0, 0], [65], [97], [255]].map((values) => new Uint8Array(values)),
};

export type Kind = keyof typeof POOLS;

class Address {
  town = '';
  @Column({ type: 'int', nullable: true }) floor: number | null = null;
}

class Preferences {
  @Column({ type: 'string', nullable: true }) theme: string | null = null;
  @Column({ type: 'decimal', nullable: true }) allowance: string | null = null;
}

export class Team {
  @Key() id = 0;
  name = '';
  @Column({ type: 'decimal', nullable: true }) budget: string | null = null;
  @Collection(() => Person) members?: Person[];
}

export class Skill {
  @Key() id = 0;
  @Column({ length: 5 }) name = '';
  @Column({ type: 'double', nullable: true }) weight: number | null = null;
  @Collection(() => Person) people?: Person[];
}

@Inheritance('tpt')
export class Person {
  @Key() id = 0;
  @Index() @Column({ length: 5 }) name = '';
  @Column({ type: 'string', nullable: true }) nickname: string | null = null;
  @Index() @Column({ type: 'int', nullable: true }) age: number | null = null;
  @Column({ type: 'bigint', nullable: true }) badge: bigint | null = null;
  @Column({ type: 'double' }) score = 0;
  @Index() @Column({ type: 'decimal' }) salary = '0.00';
  @Column({ type: 'boolean', nullable: true }) active: boolean | null = null;
  @Column({ type: 'datetime', nullable: true }) hiredAt: Date | null = null;
  @Column({ type: 'date', nullable: true }) bornOn: string | null = null;
  @Column({ type: 'time', nullable: true }) startsAt: string | null = null;
  @Column({ type: 'uuid', nullable: true }) token: string | null = null;
  @Column({ type: 'bytes', nullable: true }) photo: Uint8Array | null = null;
  @Owned(() => Address, { nullable: true }) address: Address | null = null;
  @Owned(() => Preferences, { json: true }) preferences = new Preferences();
  @Reference(() => Team, { nullable: true }) team?: Team | null;
  @Reference(() => Person, { nullable: true }) mentor?: Related<Person> | null;
  @InverseProperty('mentor') @Collection(() => Person) mentees?: Person[];
  @Collection(() => Skill) skills?: Skill[];
}

export class Manager extends Person {
  level = 0;
}

export type EntityName = 'Person' | 'Team' | 'Skill';

interface Shape {
  /** By path. A `?` marks those that may be null. */
  readonly scalars: Record<string, Kind | `${Kind}?`>;
  readonly references: Record<string, EntityName>;
  readonly collections: Record<string, EntityName>;
}

export const SHAPES: Record<EntityName, Shape> = {
  Person: {
    scalars: {
      name: 'string',
      nickname: 'string?',
      age: 'int?',
      badge: 'bigint?',
      score: 'double',
      salary: 'decimal',
      active: 'boolean?',
      hiredAt: 'datetime?',
      bornOn: 'date?',
      startsAt: 'time?',
      token: 'uuid?',
      photo: 'bytes?',
      'address.town': 'string',
      'address.floor': 'int?',
      'preferences.theme': 'string?',
      'preferences.allowance': 'decimal?',
    },
    references: { team: 'Team', mentor: 'Person' },
    collections: { mentees: 'Person', skills: 'Skill' },
  },
  Team: {
    scalars: { name: 'string', budget: 'decimal?' },
    references: {},
    collections: { members: 'Person' },
  },
  Skill: {
    scalars: { name: 'string', weight: 'double?' },
    references: {},
    collections: { people: 'Person' },
  },
};

/** Every navigation is filled at both ends, and each list is in the order of its keys. */
export function makeCompany(seed: number): { Person: Person[]; Team: Team[]; Skill: Skill[] } {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 5000 });
  const pick = <T>(items: readonly T[]): T => items[draws.pop()! % items.length];

  function fill<T extends object>(entity: T, name: EntityName, id: number): T {
    for (const [path, declared] of Object.entries(SHAPES[name].scalars)) {
      const [member, owner] = path.split('.').reverse();
      const holder = owner ? Reflect.get(entity, owner) : entity;
      const absent = declared.endsWith('?') && pick([true, false, false, false]);
      if (holder) holder[member] = absent ? null : pick<unknown>(POOLS[declared.replace('?', '') as Kind]);
    }
    const lists = Object.keys(SHAPES[name].collections).map((collection) => [collection, []]);
    return Object.assign(entity, { id }, Object.fromEntries(lists));
  }

  const many = <T>(count: number, create: (id: number) => T) =>
    Array.from({ length: count }, (_, index) => create(index + 1));
  const teams = many(9, (id) => fill(new Team(), 'Team', id));
  const skills = many(8, (id) => fill(new Skill(), 'Skill', id));
  const people = many(40, (id) => {
    const person = id % 3 ? new Person() : Object.assign(new Manager(), { level: pick(POOLS.int) });
    person.address = pick([null, new Address(), new Address()]);
    return fill(person, 'Person', id);
  });
  for (const person of people) {
    person.team = pick([null, null, ...teams.slice(1)]);
    person.team?.members!.push(person);
    person.mentor = pick([null, pick(people), pick(people.slice(0, 5))]);
    person.mentor?.mentees!.push(person);
    person.skills = skills.slice(1).filter(() => pick([true, false, false, false]));
    for (const skill of person.skills) skill.people!.push(person);
  }
  return { Person: people, Team: teams, Skill: skills };
}
