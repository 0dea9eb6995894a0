import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';
import { byFamily, createDatabase, make } from '../support';

abstract class Numbered {
  @Key({ name: 'record_no' }) number = 0;
}

abstract class Titled extends Numbered {
  @Column({ length: 40 }) title = '';
}

class Shelf extends Titled {
  @Collection(() => Book) books?: Book[];
}

class Book extends Titled {
  @Reference(() => Shelf) shelf?: Related<Shelf>;
}

test('[K7] a base class that is no entity lends its key, and nothing else', async () => {
  const { bare, context, save } = await createDatabase([Shelf]);
  expect(await bare.tables()).toEqual(['books', 'shelves']);
  expect(await bare.columns('shelves')).toEqual(['record_no', 'title']);
  expect((await bare.table('books')).primaryKey).toEqual(['record_no']);
  expect((await bare.table('books')).foreignKeys).toMatchObject([
    { principal: 'shelves', principalColumns: ['record_no'] },
  ]);

  await save(make(Shelf, { title: 'Poetry', books: [make(Book, { title: 'Odes' })] }));
  const db = context();
  const shelf = (await db.set(Shelf).find(1))!;
  const book = (await db.set(Book).include('shelf').find(1))!;
  expect(book).toBeInstanceOf(Book);
  expect(book.shelf).toBe(shelf);

  shelf.title = 'Verse';
  db.remove(book);
  await db.saveChanges();
  expect(await bare.rows('shelves', 'record_no', 'title')).toEqual([[1, 'Verse']]);
  expect(await bare.count('books')).toBe(0);
});

test('[K7] a key by convention is inherited from a plain base class', async () => {
  class Identified {
    id = 0;
  }
  class Author extends Identified {
    name = '';
  }
  class Genre extends Identified {
    label = '';
  }
  const { bare, save } = await createDatabase([Author, Genre]);
  await save(make(Author, { name: 'Keats' }), make(Genre, { label: 'Ode' }));

  expect(await bare.tables()).toEqual(['authors', 'genres']);
  expect(await bare.rows('authors', 'id', 'name')).toEqual([[1, 'Keats']]);
  expect(await bare.rows('genres', 'id', 'label')).toEqual([[1, 'Ode']]);
});

test('[K7] key and foreign-key constraints take the names given', async () => {
  class Team {
    @Key({ constraint: 'PK Team' }) id = 0;
  }
  class Player {
    id = 0;
    teamId = 0;
    @Reference(() => Team, { constraint: 'FK_Player_Team' }) team?: Team;
  }
  const { bare, save } = await createDatabase([Player]);

  // MariaDB and MySQL give every primary key the same name.
  expect((await bare.table('teams')).primaryKeyName).toBe(
    byFamily({ sqlite: 'PK Team', postgres: 'PK Team', mysql: 'PRIMARY' }),
  );
  expect((await bare.table('players')).foreignKeys).toMatchObject([
    { name: 'FK_Player_Team', columns: ['team_id'] },
  ]);
  await expect(save(make(Player, { teamId: 9 }))).rejects.toMatchObject({ kind: 'foreignKey' });
});
