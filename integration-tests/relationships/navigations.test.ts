import { Collection, Column, InverseProperty, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

describe('two references to one class', () => {
  class Team {
    id = 0;
    name = '';
    @InverseProperty('home') @Collection(() => Game) homeGames?: Game[];
    @InverseProperty('away') @Collection(() => Game) awayGames?: Game[];
  }
  class Game {
    id = 0;
    title = '';
    @Reference(() => Team, { onDelete: 'cascade' }) home?: Related<Team>;
    @Reference(() => Team, { onDelete: 'cascade' }) away?: Related<Team>;
  }

  async function league() {
    const kit = await createDatabase([Team]);
    const [a, b, c] = ['a', 'b', 'c'].map((name) => make(Team, { name }));
    await kit.save(
      a,
      b,
      c,
      ...[
        [a, b],
        [b, a],
        [b, c],
        [a, a],
      ].map(([home, away]) => make(Game, { title: home.name + away.name, home, away })),
    );
    return kit;
  }

  test('[R8] are two relationships, each with its own collection', async () => {
    const { bare, context } = await league();
    expect(await bare.foreignKeys('games')).toEqual([
      'away_id -> teams(id) cascade',
      'home_id -> teams(id) cascade',
    ]);
    const titles = (games: Game[]) => games.map((game) => game.title).sort();

    const db = context();
    const [a, b] = await db
      .set(Team)
      .include('homeGames')
      .include('awayGames')
      .orderBy((t) => t.name)
      .toArray();
    expect([titles(b.homeGames), titles(b.awayGames)]).toEqual([['ba', 'bc'], ['ab']]);
    expect(
      await db
        .set(Game)
        .where((g) => g.home.name.eq('b').and(g.away.name.eq('a')))
        .count(),
    ).toBe(1);

    a.homeGames.find((game) => game.title === 'aa')!.away = b;
    await db.saveChanges();
    expect([titles(a.homeGames), titles(a.awayGames), titles(b.awayGames)]).toEqual([
      ['aa', 'ab'],
      ['ba'],
      ['aa', 'ab'],
    ]);
    expect(await bare.rows('games', 'title', 'home_id', 'away_id')).toContainEqual(['aa', a.id, b.id]);
  });

  test.each([true, false])('[R8] both cascade (games loaded: %p)', async (loaded) => {
    const { bare, context } = await league();
    const db = context();
    if (loaded) await db.set(Game).toArray();
    db.remove(await db.set(Team).where({ name: 'a' }).single());
    await db.saveChanges();

    expect(await bare.rows('games', 'title')).toEqual([['bc']]);
    expect((await db.set(Game).toArray()).map((game) => game.title)).toEqual(['bc']);
  });
});

describe('two cascade paths to one table', () => {
  class Author {
    id = 0;
    name = '';
  }
  class Post {
    id = 0;
    @Reference(() => Author, { onDelete: 'cascade' }) author?: Author;
  }
  class Comment {
    id = 0;
    text = '';
    @Reference(() => Post, { onDelete: 'cascade' }) post?: Post;
    @Reference(() => Author, { onDelete: 'cascade' }) author?: Author;
  }

  test.each([
    ['nothing', []],
    ['the posts', [Post]],
    ['the comments', [Comment]],
    ['everything', [Post, Comment]],
  ])('[R8] delete each row once, with %s loaded', async (_, loaded: (new () => object)[]) => {
    const { bare, context, save } = await createDatabase([Comment]);
    const authors = ['Ann', 'Bob'].map((name) => make(Author, { name }));
    const posts = authors.map((author) => make(Post, { author }));
    await save(
      ...posts.flatMap((post) =>
        authors.map((author) =>
          make(Comment, { post, author, text: `${author.name} on ${post.author!.name}` }),
        ),
      ),
    );

    const db = context();
    for (const entityClass of loaded) await db.set(entityClass).toArray();
    db.remove((await db.set(Author).find(authors[0].id))!);
    await db.saveChanges();
    expect(await bare.rows('comments', 'text')).toEqual([['Bob on Bob']]);
    expect(await bare.rows('posts', 'author_id')).toEqual([[authors[1].id]]);
  });
});

test('[R9] a reference alone', async () => {
  class Country {
    id = 0;
    name = '';
  }
  class Port {
    id = 0;
    @Reference(() => Country) country?: Country;
  }
  const { bare, context, save } = await createDatabase([Port]);
  expect(await bare.columns('ports')).toEqual(['country_id', 'id']);
  expect(await bare.foreignKeys('ports')).toEqual(['country_id -> countries(id) restrict']);
  await expect(save(new Port())).rejects.toThrow(/Port\.country/);
  const country = make(Country, { name: 'Peru' });
  await save(make(Port, { country }), make(Port, { country }));

  const db = context();
  const [first, second] = await db
    .set(Port)
    .orderBy((p) => p.id)
    .toArray();
  expect(first).toEqual({ id: 1 });
  first.country = make(Country, { name: 'Chile' });
  await db.saveChanges();
  expect(await bare.rows('ports', 'id', 'country_id')).toEqual([
    [1, 2],
    [2, 1],
  ]);

  await db.load(second, 'country');
  expect(second.country!.name).toBe('Peru');
  db.remove(second.country!);
  await expect(db.saveChanges()).rejects.toThrow(/Port|ports/);
  db.remove(second);
  await db.saveChanges();
  expect(await bare.rows('countries', 'name')).toEqual([['Chile']]);
});

test('[R9] a collection alone has a hidden foreign key', async () => {
  class Song {
    id = 0;
    title = '';
  }
  class Album {
    id = 0;
    @Collection(() => Song, { nullable: true }) songs?: Song[];
  }
  const { bare, context, save } = await createDatabase([Album]);
  const songs = () => bare.rows('songs', 'title', 'album_id');
  expect(await bare.columns('songs')).toEqual(['album_id?', 'id', 'title']);
  expect(await bare.foreignKeys('songs')).toEqual(['album_id -> albums(id) setNull']);
  await save(make(Album, { songs: ['a', 'b', 'c'].map((title) => make(Song, { title })) }), new Album());

  const db = context();
  const [first, second] = await db
    .set(Album)
    .include('songs', (q) => q.orderBy((s) => s.title))
    .orderBy((a) => a.id)
    .toArray();
  expect(first.songs.map(Object.keys)).toEqual(Array(3).fill(['id', 'title']));
  expect(second.songs).toEqual([]);
  second.songs.push(first.songs.pop()!);
  first.songs.pop();
  await db.saveChanges();
  expect(await songs()).toEqual([
    ['a', 1],
    ['b', null],
    ['c', 2],
  ]);

  db.remove(first);
  await db.saveChanges();
  expect(await songs()).toEqual([
    ['a', null],
    ['b', null],
    ['c', 2],
  ]);
});

test('[R9] a foreign key with no navigation', async () => {
  class User {
    id = 0;
  }
  class Visit {
    id = 0;
    @Column() userId = 0;
  }
  const { bare, context, save } = await createDatabase([Visit, User], {
    configure: (model) => void model.entity(Visit).foreignKey('userId', () => User),
  });
  expect(await bare.foreignKeys('visits')).toEqual(['user_id -> users(id) restrict']);
  expect(await bare.indexes('visits')).toEqual(['user_id']);
  await save(make(Visit, { userId: 7 }), make(User, { id: 7 }));
  await expect(save(make(Visit, { userId: 8 }))).rejects.toMatchObject({ kind: 'foreignKey' });

  const db = context();
  const visit = await db.set(Visit).single();
  db.remove((await db.set(User).find(7))!);
  visit.userId = 8;
  db.add(make(User, { id: 8 }));
  await db.saveChanges();
  expect(await bare.rows('visits', 'user_id')).toEqual([[8]]);

  db.remove([await db.set(User).single(), visit]);
  await db.saveChanges();
  expect([await bare.count('users'), await bare.count('visits')]).toEqual([0, 0]);
});
