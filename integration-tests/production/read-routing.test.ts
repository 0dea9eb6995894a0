import { Column, Database, Key, sql, type DbContext } from '@keyweave/core';
import { createDatabase, make, offlineDriver, openDatabase, type Sandbox } from '../support';

// Each database holds its own name, which shows where a read went. cluster/ has a real standby.
class Origin {
  @Key() id = 0;
  @Column() name = '';
}

async function withCopies(...names: string[]) {
  const sandboxes: Sandbox[] = [];
  for (const name of ['primary', ...names]) {
    const { bare, save } = await createDatabase([Origin]);
    await save(make(Origin, { name }));
    sandboxes.push(bare);
  }
  const [primary, ...copies] = sandboxes;
  return { primary, replicas: copies.map((copy) => copy.driver()) };
}

const origin = async (db: DbContext) => (await db.set(Origin).find(1))!.name;
const readNow = async (db: DbContext) => (await db.set(Origin).asNoTracking().where({ id: 1 }).single()).name;

test('contexts take the replicas in turn, and each keeps to its own', async () => {
  const { primary, replicas } = await withCopies('a', 'b');
  const { context } = openDatabase(primary, [Origin], { replicas });
  const contexts = [context(), context(), context()];
  for (let round = 0; round < 2; round++)
    expect(await Promise.all(contexts.map(readNow))).toEqual(['a', 'b', 'a']);
  for await (const { name } of contexts[1].set(Origin).stream()) expect(name).toBe('b');
});

test('transactions, raw SQL, and the reads of a context that has written go to the primary', async () => {
  const { primary, replicas } = await withCopies('copy');
  const { context, database } = openDatabase(primary, [Origin], { replicas });
  expect(await database.transaction(origin)).toBe('primary');
  expect(await origin(context({ readFrom: 'primary' }))).toBe('primary');
  expect(await context().query(sql`SELECT name FROM origins`)).toEqual([{ name: 'primary' }]);

  const db = context();
  await db.saveChanges();
  expect(await readNow(db)).toBe('copy');
  db.add(new Origin());
  await db.saveChanges();
  expect([await readNow(db), await readNow(context()), await primary.count('origins')]).toEqual([
    'primary',
    'copy',
    2,
  ]);
});

test("a query's own mistake is not tried elsewhere, and closing closes the replicas", async () => {
  const { primary, replicas } = await withCopies('copy');
  await primary.execute('CREATE VIEW only_here AS SELECT * FROM origins');
  const { context, database } = openDatabase(primary, [Origin], { replicas });
  await expect(
    context()
      .set(Origin)
      .fromSql(sql`SELECT * FROM only_here`)
      .toArray(),
  ).rejects.toMatchObject({ code: 'databaseError' });
  await database.close();
  await expect(replicas[0].connect({ intent: 'read' })).rejects.toMatchObject({ code: 'closed' });
});

test('the primary cannot be its own replica', () => {
  const driver = offlineDriver();
  expect(() => new Database({ driver, entities: [Origin], replicas: [driver] })).toThrow('replicas must be');
});
