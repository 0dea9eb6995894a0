import { Collection, Column, ConstraintError, Index, type Interceptor, Key } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Invoice {
  @Key() id = 0;
  @Column({ length: 10 }) @Index({ unique: true }) number = '';
  revision = 0;
  @Column({ type: 'datetime', nullable: true }) deletedAt: Date | null = null;
  @Collection(() => Line, { onDelete: 'cascade' }) lines?: Line[];
}
class Line {
  @Key() id = 0;
}
class Audit {
  @Key() id = 0;
  text = '';
}

const softDelete: Interceptor = {
  async beforeSave(db) {
    for (const entry of db.entries()) {
      const { entity, state } = entry;
      if (!(entity instanceof Invoice) || state === 'unchanged') continue;
      await Promise.resolve();
      db.add(make(Audit, { text: `${state} ${entity.number}` }));
      entity.revision++;
      if (state !== 'deleted') continue;
      entry.state = 'modified';
      entity.deletedAt = new Date();
    }
  },
};
const configure = (model) =>
  void model.entity(Invoice).filter('live', (invoice) => invoice.deletedAt.isNull());

test('[T8] an interceptor turns deletes into soft deletes and writes audit rows, in the same transaction', async () => {
  const { bare, context, save, record } = await createDatabase([Invoice, Audit], {
    configure,
    interceptors: [softDelete],
  });
  await save(make(Invoice, { number: 'A', lines: [new Line()] }));
  const db = context();
  db.remove(await db.set(Invoice).include('lines').single());
  let result;
  const statements = await record(async () => (result = await db.saveChanges()));
  expect(result).toEqual({ inserted: 1, updated: 1, deleted: 0 });
  expect(statements.filter(({ sql }) => sql === 'COMMIT')).toHaveLength(1);
  expect(await context().set(Invoice).count()).toBe(0);
  expect([await bare.count('invoices'), await bare.count('lines')]).toEqual([1, 1]);
  expect(await bare.rows('audits', 'text')).toEqual([['added A'], ['deleted A']]);
});

test('[T8] a failed save takes back what the interceptor did, so a retry does it once', async () => {
  const { bare, save } = await createDatabase([Invoice, Audit], { configure, interceptors: [softDelete] });
  const [first, second] = ['A', 'A'].map((number) => make(Invoice, { number }));
  const db = await save(first);
  db.remove(first);
  db.add(second);
  await expect(db.saveChanges()).rejects.toThrow(ConstraintError);
  expect([first.deletedAt, first.revision, second.revision]).toEqual([null, 1, 0]);
  expect(
    db
      .entries()
      .map(({ state }) => state)
      .sort(),
  ).toEqual(['added', 'deleted', 'unchanged']);
  second.number = 'B';
  await db.saveChanges();
  expect(await bare.rows('audits', 'text')).toEqual([['added A'], ['added B'], ['deleted A']]);
});

test('afterSave sees generated keys and may save more, and its failure undoes both', async () => {
  let fails = true;
  const invoice = make(Invoice, { number: 'A' });
  const afterSave = async (db, result) => {
    db.add(make(Audit, { text: `${result.inserted} with key ${invoice.id}` }));
    await db.saveChanges();
    if (fails) throw new Error('no');
  };
  const { bare, context } = await createDatabase([Invoice, Audit], { interceptors: [{ afterSave }] });
  const db = context();
  db.add(invoice);
  await expect(db.saveChanges()).rejects.toThrow('no');
  expect([invoice.id, db.entries().length, await bare.count('audits')]).toEqual([0, 1, 0]);
  fails = false;
  await db.saveChanges();
  expect(await bare.rows('audits', 'text')).toEqual([[`1 with key ${invoice.id}`]]);
});

test('afterCommit runs once after the outermost commit, never after a rollback, and cannot fail the save', async () => {
  const seen: number[] = [];
  const afterCommit = async () => {
    if (seen.push(await bare.count('lines')) === 2) throw new Error('mail is down');
  };
  const { bare, context } = await createDatabase([Line], { interceptors: [{ afterCommit }] });
  const db = context();
  const saveOne = () => (db.add(new Line()), db.saveChanges());
  await db.transaction(async () => void (await saveOne(), await saveOne()));
  await db.saveChanges();
  const other = context();
  await other
    .transaction(async () => (other.add(new Line()), await other.saveChanges(), Promise.reject(new Error())))
    .catch(() => {});
  expect(seen).toEqual([2]);

  await expect(saveOne()).rejects.toMatchObject({ code: 'afterCommitFailed' });
  expect(await db.saveChanges()).toMatchObject({ inserted: 0 });
  expect(seen).toEqual([2, 3]);
});
