import { Column, Key } from '@keyweave/core';
import { createDatabase, make } from '../support';

// queries/limits.test.ts and tracking/graphs.test.ts hold the limits of queries and of merge.
class Profile {
  @Key() id = 0;
  @Column({ type: 'json' }) settings: unknown = {};
}

const nested = (depth: number) => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);
const POLLUTING = '{ "__proto__": { "admin": true }, "constructor": { "prototype": { "admin": true } } }';

test('[F8] JSON nested past the limit is refused on every way in, before anything is sent', async () => {
  const { context, record, save } = await createDatabase([Profile]);
  await save(make(Profile, { settings: nested(31) }));
  const settings = nested(2000);
  const writes = [
    () => save(make(Profile, { settings })),
    () => context().set(Profile).where({ id: 1 }).executeUpdate({ settings }),
    () =>
      context()
        .set(Profile)
        .upsert([{ id: 1, settings }], { on: 'id' }),
  ];
  for (const write of writes) {
    const sent = await record(() =>
      expect((async () => write())()).rejects.toThrow(/settings.* levels deep/s),
    );
    expect(sent.filter(({ sql }) => /INSERT|UPDATE/.test(sql))).toEqual([]);
  }
});

test('[F8] __proto__ inside a JSON value is stored, compared and changed as data', async () => {
  const { context, save } = await createDatabase([Profile]);
  await save(make(Profile, { settings: JSON.parse(POLLUTING) }));
  const db = context();
  const settings = (await db.set(Profile).single()).settings as Record<string, { admin: boolean }>;
  expect(await db.saveChanges()).toMatchObject({ updated: 0 });
  settings['__proto__'].admin = false;
  expect(await db.saveChanges()).toMatchObject({ updated: 1 });
  expect(JSON.stringify((await context().set(Profile).single()).settings)).toContain(
    '"__proto__":{"admin":false}',
  );
  expect('admin' in {}).toBe(false);
});

test('[F8] __proto__ among the values of a bulk write is refused as an unknown property', async () => {
  const { bare, context, save } = await createDatabase([Profile]);
  await save(new Profile());
  const profiles = context().set(Profile);
  const body = JSON.parse('{ "id": 2, "settings": {}, "__proto__": { "admin": true } }');
  for (const write of [
    () => profiles.where({ id: 1 }).executeUpdate(body),
    () => profiles.upsert([body], { on: 'id' }),
  ]) {
    await expect((async () => write())()).rejects.toMatchObject({
      name: expect.stringMatching(/QueryError|ValidationError/),
    });
  }
  expect(await bare.rows('profiles', 'id')).toEqual([[1]]);
});
