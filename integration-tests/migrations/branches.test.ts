import { copyFileSync, cpSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ColumnOptions, InheritanceStrategy, ModelBuilder } from '@keyweave/core';
import type { AddOptions } from '@keyweave/migrations';
import { failureOf, temporaryFolder } from '../support';
import { createWorkshop, editFile, refusalOf } from './workshop';

type Workshop = Awaited<ReturnType<typeof createWorkshop>>;
type Model = [Parameters<Workshop['at']>[0], Parameters<Workshop['at']>[1]];
type Columns = Record<string, ColumnOptions>;

const INT = { type: 'int' } as const;
const TEXT = { type: 'string', nullable: true } as const;

function declare(model: ModelBuilder, entity: unknown, columns: Columns = {}) {
  const builder = model.entity<Record<string, unknown>>(entity as never);
  for (const [name, options] of Object.entries(columns)) builder.column(name, options);
  return builder;
}

function posts(columns: Columns = {}, table = 'posts'): Model {
  class Post {
    id = 0;
  }
  return [[Post], { configure: (model) => void declare(model, Post, columns).table(table) }];
}

interface Payments {
  storage?: InheritanceStrategy | 'json';
  base?: Columns;
  card?: Columns;
  mark?: string;
  cash?: Columns;
}

function payments({ storage = 'tph', base, card = { digits: TEXT }, mark, cash }: Payments = {}): Model {
  class Payment {
    id = 0;
  }
  class Card extends Payment {}
  class Cash extends Payment {}
  const configure = (model: ModelBuilder) => {
    const payment = declare(model, Payment, base);
    if (storage === 'json') payment.inheritance('tph', { json: 'details' });
    else payment.inheritance(storage);
    const cards = declare(model, Card, card);
    if (mark) cards.discriminatorValue(mark);
    if (cash) declare(model, Cash, cash);
  };
  return [cash ? [Payment, Card, Cash] : [Payment, Card], { configure }];
}

/** A project at its first migration, from which another branch has just been made. */
async function project(first: Model, rows: string) {
  const workshop = await createWorkshop();
  const { at, bare, directory } = workshop;
  await at(...first).migrate();
  await bare.execute(rows);
  const other = temporaryFolder();
  cpSync(directory, other, { recursive: true });
  return {
    ...workshop,
    snapshot: join(directory, 'snapshot.json'),
    /** Adds a migration on the other branch, dated before or after all of ours, and merges that branch. */
    async merge(model: Model, date: 'earlier' | 'later', side: 'ours' | 'theirs', options?: AddOptions) {
      const added = (await at(...model, { directory: other }).migrator.add('theirs', options))!;
      const ids = readdirSync(directory).filter((file) => /^\d/.test(file));
      const id = `${ids.at(date === 'earlier' ? 0 : -1)!.slice(0, 14)}_theirs`;
      renameSync(added.path, join(directory, `${id}.ts`));
      editFile(join(other, 'snapshot.json'), (text) => text.replace(added.id, id));
      if (side === 'theirs') copyFileSync(join(other, 'snapshot.json'), join(directory, 'snapshot.json'));
      return join(directory, `${id}.ts`);
    },
    async readCards(model: Model) {
      const cards = await at(...model)
        .context()
        .set(model[0][1] as never)
        .toArray();
      return cards.map((card) => ({ ...(card as object) }));
    },
  };
}

type Project = Awaited<ReturnType<typeof project>>;

const SIDES = ['ours', 'theirs'] as const;
const CARD = `INSERT INTO payments (id, discriminator, digits) VALUES (1, 'Card', '4242')`;
const JSON_CARD = `INSERT INTO payments (id, discriminator, details) VALUES (1, 'Card', '{"digits":"4242"}')`;
const [DIGITS, NUMBER] = [
  payments({ storage: 'json' }),
  payments({ storage: 'json', card: { number: TEXT } }),
];
const RENAME = { renames: { 'Card.digits': 'number' } };

describe('down keeps the rows that were there before up', () => {
  test.each<[string, (project: Project) => Promise<unknown>]>([
    [
      'a deleted migration',
      async ({ at }) => rmSync((await at(...posts({ typo: INT })).migrator.add('typo'))!.path),
    ],
    [
      'a merge',
      async ({ at, merge }) => {
        await at(...posts({ a: INT })).migrate();
        await merge(posts({ b: INT }), 'later', 'ours');
      },
    ],
    ['a deleted snapshot', ({ snapshot }) => Promise.resolve(rmSync(snapshot))],
    [
      'an edited migration',
      async ({ at }) => {
        const { path } = (await at(...posts({ a: { type: 'smallint' } })).migrator.add('a'))!;
        editFile(path, (text) => text.replace("'smallint'", "'int'"));
      },
    ],
  ])('after %s', async (_, upset) => {
    const made = await project(posts(), 'INSERT INTO posts (id) VALUES (1), (2)');
    await upset(made);
    const { migrate, migrator } = made.at(...posts({ a: INT, b: INT, c: INT }));
    await migrate({ empty: true });
    await migrator.down();
    expect(await made.bare.rows('posts', 'id')).toEqual([[1], [2]]);
  });

  test('of a table that was made by hand before its class', async () => {
    const { at, bare } = await createWorkshop();
    const { path } = (await at([]).migrator.add('by hand', { empty: true }))!;
    writeFileSync(
      path,
      `export const format = 1;
      export function up(m: any) {
        m.createTable('posts', {
          columns: [{ name: 'id', type: 'int', identity: true }],
          primaryKey: { name: 'pk_posts', columns: ['id'] },
        });
        m.insert('posts', [{ id: 1 }]);
      }`,
    );
    const { migrate, migrator } = at(...posts({ a: INT }));
    await migrate();
    await migrator.down();
    expect(await bare.rows('posts', 'id')).toEqual([[1]]);
  });

  test('of a subclass that the snapshot never heard of', async () => {
    const { at, bare } = await project(
      payments(),
      `INSERT INTO payments (id, discriminator) VALUES (1, 'Cash')`,
    );
    const { migrate, migrator } = at(...payments({ cash: { till: TEXT } }));
    await migrate();
    await migrator.down();
    expect(await bare.rows('payments', 'id', 'discriminator')).toEqual([[1, 'Cash']]);
  });

  test('and those saved since, of a class that the snapshot had lost', async () => {
    const { at, bare, snapshot } = await project(posts(), 'SELECT 1');
    rmSync(snapshot);
    class Post {
      id = 0;
      body = '';
    }
    const { migrate, migrator, save } = at([Post], {
      configure: (model) => void model.entity(Post).splitTable('bodies', ['body']),
    });
    await migrate();
    await save(new Post());
    await migrator.down();
    expect(await bare.count('posts')).toBe(1);
  });

  test('and deletes those of a subclass whose table it drops', async () => {
    const { at, bare } = await project(payments({ storage: 'tpt' }), 'INSERT INTO payments (id) VALUES (1)');
    const { migrate, migrator } = at(...payments({ storage: 'tpt', cash: { till: TEXT } }));
    await migrate();
    const table = (await bare.tables()).find((name) => name.startsWith('cash'));
    await bare.execute(`INSERT INTO payments (id) VALUES (2); INSERT INTO ${table} (id) VALUES (2)`);
    await migrator.down();
    expect(await bare.rows('payments', 'id')).toEqual([[1]]);
  });
});

describe('a deleted migration is taken out of the snapshot', () => {
  test('so that a new discriminator is written again', async () => {
    const { at, bare } = await project(payments(), CARD);
    const { migrate, migrator } = at(...payments({ mark: 'cc', base: { note: TEXT } }));
    rmSync((await migrator.add('regretted'))!.path);
    await migrate();
    expect(await bare.rows('payments', 'discriminator')).toEqual([['cc']]);
  });

  test('so that a rename inside JSON is not undone without having been done', async () => {
    const { at, readCards } = await project(DIGITS, JSON_CARD);
    rmSync((await at(...NUMBER).migrator.add('regretted', RENAME))!.path);
    expect(await at(...DIGITS).migrate()).toBeNull();
    expect(await readCards(DIGITS)).toEqual([{ id: 1, digits: '4242' }]);
  });

  test('so that a move is written again, also when a later migration stays', async () => {
    class Tag {
      id = 0;
    }
    const { at, readCards } = await project(payments(), CARD);
    const moved = payments({ storage: 'tpc' });
    const { path } = (await at(...moved).migrator.add('regretted'))!;
    const { migrate, migrator } = at([...moved[0], Tag], moved[1]);
    await migrator.add('tags');
    rmSync(path);
    await migrate();
    expect(await readCards(moved)).toEqual([{ id: 1, digits: '4242' }]);
  });
});

describe.each(SIDES)('[M5] a merge that takes the snapshot that is %s', (side) => {
  test('does not repeat a rename inside JSON, and notices the next change', async () => {
    const { at, merge, readCards } = await project(DIGITS, JSON_CARD);
    await at(...NUMBER).migrate(RENAME);
    await merge(payments({ storage: 'json', base: { note: TEXT } }), 'later', side);
    const merged = { storage: 'json', base: { note: TEXT }, card: { number: TEXT } } as const;
    const { migrator } = at(...payments(merged));
    expect((await failureOf(migrator.add('again', RENAME))).code).toBe('invalidRename');
    expect(await migrator.changes()).toEqual([]);
    const next = payments({ ...merged, mark: 'cc' });
    await at(...next).migrate();
    expect(await readCards(next)).toEqual([{ id: 1, note: null, number: '4242' }]);
  });

  test('does not mark the rows of a first subclass as its base class', async () => {
    const alone = (base?: Columns): Model => {
      class Payment {
        id = 0;
      }
      return [[Payment], { configure: (model) => void declare(model, Payment, base) }];
    };
    const { at, bare, merge } = await project(alone(), 'INSERT INTO payments (id) VALUES (2)');
    await at(...payments()).migrate();
    await bare.execute(CARD);
    await merge(alone({ note: TEXT }), 'later', side);
    expect(await at(...payments({ base: { note: TEXT } })).migrate()).toBeNull();
    expect(await bare.rows('payments', 'id', 'discriminator')).toEqual([
      [1, 'Card'],
      [2, 'Payment'],
    ]);
  });

  test('does not swap two columns back', async () => {
    const text = { a: TEXT, b: TEXT };
    const { at, bare, merge } = await project(posts(text), `INSERT INTO posts (a, b) VALUES ('a', 'b')`);
    const swapped = { a: { ...TEXT, name: 'b' }, b: { ...TEXT, name: 'a' } };
    await at(...posts(swapped)).migrate();
    await merge(posts({ ...text, c: TEXT }), 'earlier', side);
    expect(await at(...posts({ ...swapped, c: TEXT })).migrate()).toBeNull();
    expect(await bare.rows('posts', 'a', 'b')).toEqual([['b', 'a']]);
  });

  test.each(['earlier', 'later'] as const)(
    "refuses a move, dated %s, that would drop the other branch's column",
    async (date) => {
      const { at, bare, merge, readCards } = await project(payments(), CARD);
      const deployed = at(...payments({ base: { note: TEXT } }));
      await deployed.migrate();
      await bare.execute(`UPDATE payments SET note = 'precious'`);
      const theirs = await merge(payments({ storage: 'tpc' }), date, side);
      const merged = payments({ storage: 'tpc', base: { note: TEXT } });
      const { migrate, migrator } = at(...merged);
      for (const call of ['up', 'script', 'changes'] as const) {
        expect((await failureOf(migrator[call]())).message).toMatch(
          /written on different branches, and conflict over payments\.note[^]*delete it/,
        );
      }
      expect((await failureOf(migrator.add('merged'))).code).toBe('invalidMigration');

      rmSync(theirs);
      if (side === 'theirs') {
        expect((await failureOf(migrator.add('blind'))).message).toMatch(
          /values in payments\.note. Run add once/,
        );
        expect(await deployed.migrator.add('merged')).toBeNull();
      }
      await migrate();
      expect(await readCards(merged)).toEqual([{ id: 1, note: 'precious', digits: '4242' }]);
    },
  );
});

describe('[M5] migrations of two branches', () => {
  const title = (length: number) => ({ title: { type: 'string', length } }) as const;
  const json = (card: Columns) => payments({ storage: 'json', card });

  test.each<[string, Model, Model, Model]>([
    ['posts.title', posts(title(20)), posts(title(200)), posts(title(50))],
    ['posts.views', posts(), posts({}, 'articles'), posts({ views: INT })],
    ['payments.details', DIGITS, json({ digits: TEXT, note: TEXT }), payments()],
    [
      'payments.discriminator',
      payments(),
      payments({ mark: 'cc' }),
      payments({ card: { digits: TEXT, n: INT } }),
    ],
  ])('are refused when their order matters to %s', async (subject, first, ours, theirs) => {
    const { at, merge } = await project(first, 'SELECT 1');
    const { migrate, migrator } = at(...ours);
    const { id } = await migrate();
    await merge(theirs, 'earlier', 'ours');
    expect((await failureOf(migrator.up())).message).toContain(`conflict over ${subject}`);
    expect((await migrator.status()).map(({ state }) => state)).toEqual(['applied', 'pending', 'applied']);
    expect(await migrator.down()).toEqual([id]);
  });

  test('are applied once one says that it follows the other', async () => {
    const { at, merge } = await project(posts(title(20)), 'SELECT 1');
    const { migrate, migrator } = at(...posts(title(50)));
    const { id } = await migrate();
    const theirs = await merge(posts(title(50)), 'later', 'ours');
    editFile(theirs, (text) => text.replace(/follows = .*/, `follows = ['${id}'];`));
    expect(await migrator.up()).toHaveLength(1);
  });

  test('are both followed by the next, which may change what either made', async () => {
    const { at, merge } = await project(posts(), 'SELECT 1');
    await at(...posts({ a: INT })).migrate();
    await merge(posts({ b: INT }), 'earlier', 'ours');
    const { changes } = await at(...posts({ a: { type: 'bigint' }, b: { type: 'bigint' } })).migrate();
    expect(changes).toHaveLength(2);
  });
});

test('a column that was added by hand becomes required only with consent', async () => {
  const { at, write } = await project(posts(), 'SELECT 1');
  write('9_by_hand', `m.addColumn('posts', { name: 'a', type: 'int', nullable: true })`);
  expect((await refusalOf(at(...posts({ a: INT })).migrator.add('a'))).losses).toMatchObject([
    { kind: 'narrowing', subject: 'posts.a' },
  ]);
});

describe.each([
  ['stays', false],
  ['is dropped', true],
])('a merged move that does not say what it follows, out of a table that %s', (_, abstract) => {
  const stored = (options: Payments): Model => {
    const [entities, model] = payments({ ...options, cash: {} });
    const configure = (builder: ModelBuilder) => {
      model!.configure!(builder);
      if (abstract) builder.entity(entities[0] as never).abstract();
    };
    return [entities, { configure }];
  };

  test("keeps the other branch's column, and gives up only the one that had consent", async () => {
    const { at, bare, merge } = await project(stored({ card: { digits: TEXT, pin: TEXT } }), CARD);
    const { migrate, migrator } = at(...stored({ base: { note: TEXT }, card: { digits: TEXT, pin: TEXT } }));
    await migrate();
    await bare.execute(`UPDATE payments SET note = 'precious', pin = '1234'`);
    const theirs = await merge(stored({ storage: 'tpc' }), 'later', 'ours', { allowDataLoss: true });
    editFile(theirs, (text) => text.replace(/export const follows.*/, ''));
    const { message } = await failureOf(migrator.up());
    expect(message).toMatch(/values in payments\.note[^]*written without note,/);
    expect(message).not.toContain('payments.pin');
    expect(await bare.rows('payments', 'note')).toEqual([['precious']]);
    expect((await migrator.status()).at(-1)).toMatchObject({ state: 'pending' });

    editFile(theirs, (text) => text.replace(`columns: ['pin']`, `columns: ['pin', 'note']`));
    await migrator.up();
    expect(await bare.rows('cards', 'digits')).toEqual([['4242']]);
  });
});

describe('migrations that are squashed into one', () => {
  async function squash({ at, directory }: Project, model: Model, keptId?: number) {
    const { path } = (await at(...model, { directory: temporaryFolder() }).migrator.add('all'))!;
    const files = readdirSync(directory).filter((file) => /^\d/.test(file));
    for (const file of files) rmSync(join(directory, file));
    copyFileSync(path, join(directory, keptId === undefined ? '1_all.ts' : files.at(keptId)!));
  }

  test.each([0, -1, undefined])('still let rows move, under the id at %s', async (keptId) => {
    const made = await project(payments(), CARD);
    const [tpt, tpc] = (['tpt', 'tpc'] as const).map((storage) =>
      payments({ storage, base: { note: TEXT } }),
    );
    await made.at(...tpt).migrate();
    await made.bare.execute(`UPDATE payments SET note = 'precious'`);
    await squash(made, tpt, keptId);
    if (keptId === undefined) await made.at(...tpt).migrator.baseline();
    await made.bare.execute(
      `DELETE FROM keyweave_migrations WHERE id <> '${readdirSync(made.directory)[0].slice(0, -3)}'`,
    );
    await made.at(...tpc).migrate();
    expect(await made.readCards(tpc)).toEqual([{ id: 1, note: 'precious', digits: '4242' }]);
    expect(await made.bare.count('payments')).toBe(0);
  });

  test('do not swap two columns again', async () => {
    const made = await project(posts({ a: TEXT, b: TEXT }), 'SELECT 1');
    const swapped = posts({ a: { ...TEXT, name: 'b' }, b: { ...TEXT, name: 'a' }, c: TEXT });
    await made.at(...swapped).migrate();
    await squash(made, swapped, 0);
    expect(await made.at(...swapped).migrator.changes()).toEqual([]);
  });
});

test('a subclass does not part from its base table while the snapshot is missing', async () => {
  const [tpt, tpc] = (['tpt', 'tpc'] as const).map((storage) => payments({ storage, base: { note: TEXT } }));
  const { at, readCards, snapshot } = await project(
    tpt,
    `INSERT INTO payments (id, note) VALUES (1, 'precious'); INSERT INTO cards (id) VALUES (1)`,
  );
  rmSync(snapshot);
  expect((await failureOf(at(...tpc).migrator.add('blind'))).message).toContain('Run add once');
  expect(await at(...tpt).migrator.add('nothing')).toBeNull();
  await at(...tpc).migrate();
  expect(await readCards(tpc)).toEqual([{ id: 1, note: 'precious', digits: null }]);
});

test.each(SIDES)(
  'a merged reference to another class needs no second consent, with the snapshot %s',
  async (side) => {
    const orders = (toSupplier: boolean, columns?: Columns): Model => {
      class Customer {
        id = 0;
      }
      class Supplier {
        id = 0;
      }
      class Order {
        id = 0;
        partyId = 0;
        party?: Customer;
      }
      const configure = (model: ModelBuilder) => {
        declare(model, Customer, columns);
        model.entity(Order).reference('party', () => (toSupplier ? Supplier : Customer));
      };
      return [[Order, Customer, Supplier], { configure }];
    };
    const { at, merge } = await project(orders(false), 'SELECT 1');
    await at(...orders(false, { n: INT })).migrate();
    await merge(orders(true), 'later', side, { allowDataLoss: true });
    expect((await refusalOf(at(...orders(false, { n: INT })).migrator.add('back'))).losses).toMatchObject([
      { subject: 'orders.party_id' },
    ]);
    expect(await at(...orders(true, { n: INT })).migrate()).toBeNull();
  },
);
