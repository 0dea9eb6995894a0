import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Club {
  id = 0;
  name = '';
  @Collection(() => Membership, { orderBy: 'rank' }) memberships?: Membership[];
  @Collection(() => Person, { through: () => Membership, orderBy: 'rank' }) members?: Person[];
}

class Person {
  id = 0;
  name = '';
  @Collection(() => Club, { through: () => Membership }) clubs?: Club[];
}

class Membership {
  @Key() clubId = 0;
  @Key() personId = 0;
  rank = 99;
  @Column({ type: 'date', nullable: true }) endedOn: string | null = null;
  @Reference(() => Club) club?: Related<Club>;
  @Reference(() => Person) person?: Related<Person>;
}

const names = (items: { name: string }[]) => items.map((item) => item.name);

async function chessClub() {
  const kit = await createDatabase([Club], {
    configure: (model) => void model.entity(Membership).filter('current', (m) => m.endedOn.isNull()),
  });
  const [ann, bob, cy] = ['Ann', 'Bob', 'Cy'].map((name) => make(Person, { name }));
  const memberships = [
    make(Membership, { person: ann, rank: 3 }),
    make(Membership, { person: bob, rank: 1 }),
    make(Membership, { person: cy, rank: 2, endedOn: '2025-12-31' }),
  ];
  await kit.save(ann, bob, cy, make(Club, { name: 'Chess', memberships }));
  return { ...kit, links: () => kit.bare.rows('memberships', 'person_id', 'rank', 'ended_on') };
}

test('[R12] a join entity is the only join table', async () => {
  const { bare } = await chessClub();

  expect(await bare.tables()).toEqual(['clubs', 'memberships', 'people']);
  expect(await bare.columns('memberships')).toEqual(['club_id', 'ended_on?', 'person_id', 'rank']);
  expect(await bare.foreignKeys('memberships')).toEqual([
    'club_id -> clubs(id) cascade',
    'person_id -> people(id) cascade',
  ]);
});

test('[R12] links are read as entities and directly, in the order of a payload column', async () => {
  const { context } = await chessClub();
  const club = await context().set(Club).include('members').include('memberships.person').single();

  expect(names(club.members)).toEqual(['Bob', 'Ann']);
  expect(club.memberships.map(({ rank, person }) => [rank, person])).toEqual([
    [1, club.members[0]],
    [3, club.members[1]],
  ]);
  const untracked = await context().set(Club).asNoTracking().include('members').single();
  expect(names(untracked.members)).toEqual(['Bob', 'Ann']);
});

test('[R12] an ended link is hidden by the filter, from both ends and in conditions', async () => {
  const { context } = await chessClub();
  const people = await context()
    .set(Person)
    .include('clubs')
    .orderBy((p) => p.name)
    .toArray();
  expect(people.map((person) => names(person.clubs))).toEqual([['Chess'], ['Chess'], []]);

  const withCy = context()
    .set(Club)
    .where((c) => c.members.any((p) => p.name.eq('Cy')));
  expect(await withCy.count()).toBe(0);
  expect(names((await withCy.ignoreFilters('current').include('members').single()).members)).toEqual([
    'Bob',
    'Cy',
    'Ann',
  ]);
});

test('[R12] a link is ended and ranked through its payload', async () => {
  const { context, links } = await chessClub();
  const db = context();
  const [bobs, anns] = (await db.set(Club).include('memberships').single()).memberships;
  bobs.endedOn = '2026-03-08';
  anns.rank = 1;
  await db.saveChanges();

  expect(await links()).toEqual([
    [1, 1, null],
    [2, 1, '2026-03-08'],
    [3, 2, '2025-12-31'],
  ]);
  expect(names((await context().set(Club).include('members').single()).members)).toEqual(['Ann']);
});

test('[R12] changing the direct collection adds and deletes links, and leaves hidden ones alone', async () => {
  const { context, links } = await chessClub();
  const db = context();
  const club = await db.set(Club).include('members').include('memberships').single();
  club.members = [club.members[0], make(Person, { name: 'Di' })];
  await db.saveChanges();

  expect(await links()).toEqual([
    [2, 1, null],
    [3, 2, '2025-12-31'],
    [4, 99, null],
  ]);
  expect(club.memberships.map((membership) => membership.personId)).toEqual([2, 4]);
});

test('[R12] a link made both ways at once is one row, with its payload', async () => {
  const { context, links } = await chessClub();
  const db = context();
  const club = await db.set(Club).include('members').include('memberships').single();
  const person = make(Person, { name: 'Di' });
  club.members.push(person);
  club.memberships.push(make(Membership, { person, rank: 4 }));
  await db.saveChanges();

  expect((await links()).slice(3)).toEqual([[4, 4, null]]);
  expect(names(club.members)).toEqual(['Bob', 'Ann', 'Di']);
});

test('[R12] hidden links go with their club', async () => {
  const { bare, context, links } = await chessClub();
  const db = context();
  db.remove(await db.set(Club).include('memberships').single());
  await db.saveChanges();

  expect(await links()).toEqual([]);
  expect(await bare.count('people')).toBe(3);
});
