import { Collection, InverseProperty, Key } from '@keyweave/core';
import { createDatabase, make } from '../support';

const names = (items: { name: string }[]) => items.map((item) => item.name).sort();

function blog(joinTable?: string | { name: string; columns: string[]; inverseColumns: string[] }) {
  class Post {
    id = 0;
    name = '';
    @Collection(() => Tag, { joinTable }) tags?: Tag[];
  }
  class Tag {
    id = 0;
    name = '';
    @Collection(() => Post) posts?: Post[];
  }
  return { Post, Tag };
}

describe.each([
  ['by convention', undefined, 'post_tags', 'post_id', 'tag_id'],
  ['with a named table', 'labels', 'labels', 'post_id', 'tag_id'],
  ['with named columns', { name: 'PostTag', columns: ['P'], inverseColumns: ['T'] }, 'PostTag', 'P', 'T'],
])('a many-to-many %s', (_, joinTable, table, postColumn, tagColumn) => {
  const { Post, Tag } = blog(joinTable);

  async function tagged() {
    const kit = await createDatabase([Post]);
    const [x, y, z] = ['x', 'y', 'z'].map((name, place) => make(Tag, { id: 10 + place, name }));
    await kit.save(x, y, z, make(Post, { name: 'a', tags: [x, y] }), make(Post, { name: 'b', tags: [y] }));
    return { ...kit, links: () => kit.bare.rows(table, postColumn, tagColumn) };
  }

  test('[R11] has a composite key and a reverse index', async () => {
    const { bare, links } = await tagged();

    expect(await bare.columns(table)).toEqual([postColumn, tagColumn]);
    expect((await bare.table(table)).primaryKey).toEqual([postColumn, tagColumn]);
    expect((await bare.table(table)).indexes).toMatchObject([{ unique: false }]);
    expect((await bare.table(table)).indexes[0].columns[0]).toBe(tagColumn);
    expect(await bare.foreignKeys(table)).toEqual([
      `${postColumn} -> posts(id) cascade`,
      `${tagColumn} -> tags(id) cascade`,
    ]);
    expect(await links()).toEqual([
      [1, 10],
      [1, 11],
      [2, 11],
    ]);
  });

  test('[R11] is read and changed from either end', async () => {
    const { context, links } = await tagged();
    const db = context();
    const [a, b] = await db
      .set(Post)
      .include('tags')
      .orderBy((p) => p.name)
      .toArray();
    const [x, y, z] = await db
      .set(Tag)
      .include('posts')
      .orderBy((t) => t.name)
      .toArray();
    expect([a.tags, b.tags, x.posts, y.posts, z.posts].map(names)).toEqual([
      ['x', 'y'],
      ['y'],
      ['a'],
      ['a', 'b'],
      [],
    ]);

    a.tags = [y, z];
    x.posts.push(b);
    z.posts.push(a);
    y.posts = [a];
    await db.saveChanges();
    expect(await links()).toEqual([
      [1, 11],
      [1, 12],
      [2, 10],
    ]);
    expect([a.tags, b.tags, x.posts, y.posts, z.posts].map(names)).toEqual([
      ['y', 'z'],
      ['x'],
      ['b'],
      ['a'],
      ['a'],
    ]);
    expect(
      names(
        await db
          .set(Post)
          .where((p) => p.tags.any((t) => t.name.eq('x')))
          .toArray(),
      ),
    ).toEqual(['b']);
  });

  test('[R11] loses its links, and only them, with either end', async () => {
    const { bare, context, links } = await tagged();
    const db = context();
    db.remove((await db.set(Tag).include('posts').find(10))!);
    db.remove(db.ref(Post, 2));
    await db.saveChanges();

    expect(await links()).toEqual([[1, 11]]);
    expect([await bare.count('posts'), await bare.count('tags')]).toEqual([1, 2]);
  });
});

test('[R11] a many-to-many joins composite keys', async () => {
  class Course {
    @Key() year = 0;
    @Key({ length: 8 }) code = '';
    @Collection(() => Pupil) pupils?: Pupil[];
  }
  class Pupil {
    id = 0;
    name = '';
    @Collection(() => Course, { joinTable: 'enrolments' }) courses?: Course[];
  }
  const { bare, context, save } = await createDatabase([Course]);
  const [ann, bob] = ['Ann', 'Bob'].map((name) => make(Pupil, { name }));
  await save(
    make(Course, { year: 1, code: 'art', pupils: [ann] }),
    make(Course, { year: 2, code: 'art', pupils: [ann, bob] }),
  );

  expect(await bare.columns('enrolments')).toEqual(['course_code', 'course_year', 'pupil_id']);
  const courses = await context()
    .set(Course)
    .include('pupils')
    .orderBy((c) => c.year)
    .toArray();
  expect(courses.map((course) => names(course.pupils))).toEqual([['Ann'], ['Ann', 'Bob']]);
});

test('[R11] a many-to-many from a class to itself keeps its direction', async () => {
  class User {
    id = 0;
    name = '';
    @InverseProperty('followers') @Collection(() => User) following?: User[];
    @Collection(() => User) followers?: User[];
  }
  const { bare, context, save } = await createDatabase([User]);
  const [table] = (await bare.tables()).filter((name) => name !== 'users');
  expect((await bare.table(table)).primaryKey).toHaveLength(2);
  const [ann, bob, cy] = ['Ann', 'Bob', 'Cy'].map((name) => make(User, { name }));
  ann.following = [ann, bob, cy];
  bob.following = [ann];
  await save(ann);

  const read = (db = context()) =>
    db
      .set(User)
      .include('following')
      .include('followers')
      .orderBy((u) => u.name)
      .toArray();
  const db = context();
  const users = await read(db);
  expect(users.map((user) => names(user.following))).toEqual([['Ann', 'Bob', 'Cy'], ['Ann'], []]);
  expect(users.map((user) => names(user.followers))).toEqual([['Ann', 'Bob'], ['Ann'], ['Ann']]);

  users[1].followers.push(users[2]);
  db.remove(users[0]);
  await db.saveChanges();
  expect((await read()).map((user) => [user.name, names(user.following)])).toEqual([
    ['Bob', []],
    ['Cy', ['Bob']],
  ]);
  expect(await bare.count(table)).toBe(1);
});

test('[R13] the many-to-many pairs of one hierarchy share one join table', async () => {
  const joinTable = { name: 'place_links', columns: ['outer_id'], inverseColumns: ['inner_id'] };
  class Place {
    id = 0;
    name = '';
  }
  class Country extends Place {
    @Collection(() => District, { joinTable }) districts?: District[];
    @Collection(() => City, { joinTable }) cities?: City[];
  }
  class District extends Place {
    @Collection(() => Country) countries?: Country[];
    @Collection(() => City, { joinTable }) cities?: City[];
  }
  class City extends Place {
    @Collection(() => Country) countries?: Country[];
    @Collection(() => District) districts?: District[];
  }
  const { bare, context, save } = await createDatabase([Place, Country, District, City]);
  expect(await bare.tables()).toEqual(['place_links', 'places']);
  expect(await bare.foreignKeys('place_links')).toEqual([
    'inner_id -> places(id) cascade',
    'outer_id -> places(id) cascade',
  ]);
  const links = async () => {
    const rows = await bare.query<{ a: string; b: string }>(
      'SELECT a.name AS a, b.name AS b FROM place_links JOIN places a ON a.id = outer_id JOIN places b ON b.id = inner_id',
    );
    return rows.map(({ a, b }) => `${a} > ${b}`).sort();
  };

  const [leeds, york] = ['Leeds', 'York'].map((name) => make(City, { name }));
  const north = make(District, { name: 'North', cities: [leeds] });
  await save(make(Country, { name: 'England', districts: [north], cities: [leeds, york] }));
  expect(await links()).toEqual(['England > Leeds', 'England > North', 'England > York', 'North > Leeds']);

  const db = context();
  const england = await db.set(Country).include('districts').include('cities').single();
  const city = await db.set(City).where({ name: 'Leeds' }).include('countries').include('districts').single();
  expect([england.districts, england.cities, city.countries, city.districts].map(names)).toEqual([
    ['North'],
    ['Leeds', 'York'],
    ['England'],
    ['North'],
  ]);
  expect(
    await db
      .set(Country)
      .select((c) => c.cities.count())
      .toArray(),
  ).toEqual([2]);

  england.cities = [];
  await db.saveChanges();
  expect(await links()).toEqual(['England > North', 'North > Leeds']);
  db.remove(england.districts[0]);
  await db.saveChanges();
  expect(await links()).toEqual([]);
});
