import { Collection, Key, Reference, type Related, ValidationError } from '@keyweave/core';
import { createDatabase, make } from '../support';

describe('imported keys', () => {
  class Part {
    id = 0;
    name = '';
  }
  const part = (id: number, name = '') => make(Part, { id, name });

  test('[K8] are kept, and later generated ones come after them', async () => {
    const { bare, context, save } = await createDatabase([Part]);
    await save(part(1, 'a'), part(500, 'b'), part(2, 'c'));
    const generated = [part(0, 'd'), part(0, 'e')];
    await save(...generated);

    expect(generated.map(({ id }) => id)).toEqual([501, 502]);
    const db = context();
    (await db.set(Part).find(500))!.name = 'B';
    db.remove((await db.set(Part).find(501))!);
    await db.saveChanges();
    expect(await bare.rows('parts', 'id', 'name')).toEqual([
      [1, 'a'],
      [2, 'c'],
      [500, 'B'],
      [502, 'e'],
    ]);
  });

  test('[K8] do not collide with keys generated in the same save', async () => {
    const { bare, save } = await createDatabase([Part]);
    const parts = [part(0, 'a'), part(1, 'b'), part(0, 'c'), part(3, 'd'), part(0, 'e'), part(2, 'f')];
    await save(...parts);

    expect([parts[1].id, parts[3].id, parts[5].id]).toEqual([1, 3, 2]);
    expect(await bare.rows('parts', 'name', 'id')).toEqual(parts.map(({ name, id }) => [name, id]));
  });

  test('[K8] that are low do not turn the counter back', async () => {
    const { save } = await createDatabase([Part]);
    await save(part(10));
    await save(part(0));
    await save(part(9));
    const last = part(0);
    await save(last);

    expect(last.id).toBe(12);
  });

  test('[K8] do not collide with a row that another program inserts later', async () => {
    const { bare, save } = await createDatabase([Part]);
    await save(part(1), part(2));
    await bare.execute(`INSERT INTO parts (name) VALUES ('outside')`);

    expect((await bare.rows('parts', 'id')).flat()).toEqual([1, 2, 3]);
  });
});

describe('keys above 2^53', () => {
  class Account {
    @Key() id = 0n;
    name = '';
    @Collection(() => Posting, { onDelete: 'cascade' }) postings?: Posting[];
  }
  class Posting {
    id = 0n;
    accountId = 0n;
    @Reference(() => Account) account?: Related<Account>;
  }
  // As numbers, BIG and BIG + 1 would be the same.
  const BIG = 2n ** 62n;

  test('[K8] are exact when given, generated, referenced, updated and deleted', async () => {
    const { bare, context, save } = await createDatabase([Account]);
    const account = (id: bigint, name: string) => make(Account, { id, name, postings: [new Posting()] });
    await save(account(BIG, 'a'), account(BIG + 1n, 'b'));
    const generated = [account(0n, 'c'), account(0n, 'd')];
    await save(...generated);
    expect(generated.map(({ id, postings }) => [id, postings![0].accountId])).toEqual([
      [BIG + 2n, BIG + 2n],
      [BIG + 3n, BIG + 3n],
    ]);
    expect(
      (await context()
        .set(Account)
        .find(BIG + 1n))!.name,
    ).toBe('b');

    const db = context();
    const accounts = await db
      .set(Account)
      .include('postings')
      .orderBy((a) => a.id)
      .toArray();
    expect(accounts.map(({ postings }) => postings.map((posting) => posting.accountId - BIG))).toEqual([
      [0n],
      [1n],
      [2n],
      [3n],
    ]);
    accounts[1].name = 'B';
    accounts[3].name = 'D';
    db.remove(accounts[2]);
    await db.saveChanges();
    expect(await bare.rows('accounts', 'id', 'name')).toEqual([
      [BIG, 'a'],
      [BIG + 1n, 'B'],
      [BIG + 3n, 'D'],
    ]);
    expect((await bare.rows('postings', 'account_id')).flat()).toEqual([BIG, BIG + 1n, BIG + 3n]);
  });

  test('[K8] are refused, never rounded, where the key is a number', async () => {
    class Event {
      @Key({ type: 'long' }) id = 0;
    }
    const { bare, context, save } = await createDatabase([Event]);
    await expect(save(make(Event, { id: 2 ** 53 + 2 }))).rejects.toThrow(ValidationError);

    await bare.execute(`INSERT INTO events (id) VALUES (${2n ** 53n + 1n})`);
    await expect(context().set(Event).toArray()).rejects.toThrow(/Event\.id/);
  });
});
