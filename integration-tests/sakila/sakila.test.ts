import { existsSync } from 'node:fs';
import type { DbContext } from '@keyweave/core';
import {
  createDatabase,
  type RecordedStatement,
  shuffled,
  target,
  type TestDatabase,
  testOn,
} from '../support';
import { propertyOf, readSakila, type Sakila } from './data';
import { SAKILA_DIR } from './location';
import { Actor, Category, CLASSES, Customer, Film, Payment, Rental, Store } from './model';

const ROWS = 46_273;
const SEED = 2005;
const SLOW = 300_000;

const present = existsSync(SAKILA_DIR);
if (!present)
  process.stderr.write(`Sakila SKIPPED on ${target.name}: ${SAKILA_DIR} is absent. Set SAKILA_DIR.\n`);

/** Sorted lines, which are far quicker to compare than tens of thousands of objects. */
function lines(rows: unknown[][]): string[] {
  return rows.map((row) => JSON.stringify(row)).sort();
}

(present ? describe : describe.skip)('Sakila', () => {
  let kit: TestDatabase;
  let sakila: Sakila;
  let saved: unknown;
  let statements: RecordedStatement[];

  beforeAll(async () => {
    kit = await createDatabase(Object.values(CLASSES));
    sakila = readSakila();
    const db = kit.context();
    for (const entity of shuffled(
      sakila.tables.flatMap((table) => table.objects),
      SEED,
    ))
      db.add(entity);
    statements = await kit.record(async () => (saved = await db.saveChanges()));
  }, SLOW);

  test('stores and staff reference each other through NOT NULL columns', async () => {
    expect(await kit.bare.tables()).toEqual(Object.keys(CLASSES).sort());
    expect(await kit.bare.columns('store')).toContain('manager_staff_id');
    expect(await kit.bare.columns('staff')).toContain('store_id');
    expect(await kit.bare.foreignKeys('store')).toContain('manager_staff_id -> staff(staff_id) restrict');
    expect(await kit.bare.foreignKeys('staff')).toContain('store_id -> store(store_id) restrict');
  });

  test('one save inserts every object, added in random order', () => {
    expect(saved).toEqual({ inserted: ROWS, updated: 0, deleted: 0 });
  });

  testOn('postgres')('that save sends at most 100 statements', () => {
    expect(statements.length).toBeLessThanOrEqual(100);
  });

  test('the bare client finds every row linked as in the files, under generated keys', async () => {
    for (const table of sakila.tables) {
      const [first, ...others] = table.columns.filter((column) => column.endsWith('_id'));
      const expected = sakila
        .expectedRows(table)
        .map((row) => [first, ...others].map((column) => row[column]));
      expect(lines(await kit.bare.rows(table.name, first, ...others))).toEqual(lines(expected));
    }
  });

  test('every value reads back as it is in the files', async () => {
    for (const table of sakila.tables) {
      const properties = table.columns.map(propertyOf);
      const loaded = await kit.context().set(table.entityClass).toArray();
      const values = loaded.map((entity) => properties.map((property) => Reflect.get(entity, property)));
      expect(lines(values)).toEqual(lines(sakila.expectedRows(table).map(Object.values)));
    }
  });

  test('the cycle reads back as one', async () => {
    const stores = await kit
      .context()
      .set(Store)
      .include('managerStaff.store')
      .orderBy((s) => s.managerStaff.firstName)
      .toArray();

    expect(stores.map((store) => store.managerStaff.firstName)).toEqual(['Jon', 'Mike']);
    for (const store of stores) expect(store.managerStaff.store).toBe(store);
  });

  describe('known answers, each from one statement', () => {
    async function answer<T>(ask: (db: DbContext) => Promise<T>): Promise<T> {
      let result!: T;
      expect(await kit.record(async () => (result = await ask(kit.context())))).toHaveLength(1);
      return result;
    }

    test('the sum of all payments', async () => {
      expect(await answer((db) => db.set(Payment).sum((p) => p.amount))).toBe('67416.51');
    });

    test('payments by the store of the staff member who took them', async () => {
      const takings = await answer((db) =>
        db
          .set(Payment)
          .groupBy((p) => ({ manager: p.staff.store.managerStaff.firstName }))
          .select((g) => ({ manager: g.key.manager, total: g.sum((p) => p.amount) }))
          .orderBy((row) => row.total)
          .toArray(),
      );
      expect(takings).toEqual([
        { manager: 'Mike', total: '33489.47' },
        { manager: 'Jon', total: '33927.04' },
      ]);
    });

    test('the actors in the most films', async () => {
      const actors = await answer((db) =>
        db
          .set(Actor)
          .orderBy((a) => a.films.count().desc())
          .take(3)
          .select((a) => ({ first: a.firstName, last: a.lastName, films: a.films.count() }))
          .toArray(),
      );
      expect(actors).toEqual([
        { first: 'GINA', last: 'DEGENERES', films: 42 },
        { first: 'WALTER', last: 'TORN', films: 41 },
        { first: 'MARY', last: 'KEITEL', films: 40 },
      ]);
    });

    test('the most rented films', async () => {
      const films = await answer((db) =>
        db
          .set(Rental)
          .groupBy((r) => ({ title: r.inventory.film.title }))
          .select((g) => ({ title: g.key.title, rentals: g.count() }))
          .orderBy((row) => row.rentals.desc())
          .take(2)
          .toArray(),
      );
      expect(films).toEqual([
        { title: 'BUCKET BROTHERHOOD', rentals: 34 },
        { title: 'ROCKETEER MOTHER', rentals: 33 },
      ]);
    });

    test('categories by payments', async () => {
      const categories = await answer((db) =>
        db
          .set(Category)
          .select((c) => ({
            name: c.name,
            total: c.films.sum((f) =>
              f.copies.sum((copy) => copy.rentals.sum((r) => r.payments.sum((p) => p.amount))),
            ),
          }))
          .orderBy((row) => row.total.desc())
          .take(2)
          .toArray(),
      );
      expect(categories).toEqual([
        { name: 'Sports', total: '5314.21' },
        { name: 'Sci-Fi', total: '4756.98' },
      ]);
    });

    test('rentals not returned', async () => {
      expect(
        await answer((db) =>
          db
            .set(Rental)
            .where((r) => r.returnDate.isNull())
            .count(),
        ),
      ).toBe(183);
    });

    test('films with no copy in any store', async () => {
      expect(
        await answer((db) =>
          db
            .set(Film)
            .where((f) => f.copies.any().not())
            .count(),
        ),
      ).toBe(42);
    });

    test('customers in India', async () => {
      const inIndia = (db: DbContext) =>
        db.set(Customer).where((c) => c.address.city.country.country.eq('India'));
      expect(await answer((db) => inIndia(db).count())).toBe(60);
    });
  });

  // Last, since it takes the data away.
  test(
    'one save deletes everything again, removed in random order',
    async () => {
      const db = kit.context();
      const loaded: object[][] = [];
      for (const table of sakila.tables) loaded.push(await db.set(table.entityClass).toArray());
      expect(await kit.record(() => db.saveChanges())).toEqual([]);

      for (const entity of shuffled(loaded.flat(), SEED)) db.remove(entity);
      expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: ROWS });
      for (const { name } of sakila.tables) expect([name, await kit.bare.count(name)]).toEqual([name, 0]);
    },
    SLOW,
  );
});
