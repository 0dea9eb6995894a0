import { Column, type DbContext, Key, Owned } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Branch {
  town = '';
  @Column({ type: 'string', nullable: true }) phone: string | null = null;
}

class Firm {
  @Key() id = 0;
  name = '';
  @Owned(() => Branch, { table: 'branches' }) branches: Branch[] = [];
}

const NOTHING = { inserted: 0, updated: 0, deleted: 0 };
const branch = (town: string, phone: string | null = null) => make(Branch, { town, phone });

async function seededFirm() {
  const { context, save } = await createDatabase([Firm]);
  await save(make(Firm, { branches: [branch('Leeds', '0113'), branch('York')] }));
  const stored = async (id = 1) => (await context().set(Firm).single({ id })).branches;
  const towns = async (id = 1) => (await stored(id)).map(({ town }) => town);
  const detached = await context().set(Firm).asNoTracking().single();
  return { db: context(), other: context(), detached, stored, towns };
}

describe('an attached list', () => {
  test('stays as it is while its owner is changed or read', async () => {
    const { db, detached: firm, towns } = await seededFirm();
    db.attach(firm);
    firm.name = 'renamed';
    expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1 });
    await db.set(Firm).toArray();
    expect(await db.saveChanges()).toEqual(NOTHING);
    expect([firm.branches.length, await towns()]).toEqual([2, ['Leeds', 'York']]);
  });

  test.each(['load', 'merge'])('once edited needs a %s, and then replaces the stored one', async (read) => {
    const { db, detached: firm, towns } = await seededFirm();
    db.attach(firm);
    firm.branches[1].town = 'Hull';
    await expect(db.saveChanges()).rejects.toThrow('Firm.branches was assigned but never loaded');
    await (read === 'load' ? db.load(firm, 'branches' as never) : db.merge(Firm, { id: 1 }));
    await db.saveChanges();
    expect(await towns()).toEqual(['Leeds', 'Hull']);
  });
});

test('the empty list of an object that was removed by key and then kept is no edit', async () => {
  const { db, towns } = await seededFirm();
  const firm = make(Firm, { id: 1 });
  db.remove(firm);
  db.entry(firm).state = 'modified';
  await db.set(Firm).toArray();
  await db.saveChanges();
  expect(await towns()).toEqual(['Leeds', 'York']);
});

test('a query keeps an unsaved order', async () => {
  const { db, towns } = await seededFirm();
  (await db.set(Firm).single()).branches.reverse().unshift(branch('Hull'));
  await db.set(Firm).toArray();
  await db.saveChanges();
  expect(await towns()).toEqual(['Hull', 'York', 'Leeds']);
});

test('an order is saved after another writer has changed it', async () => {
  const { db, other, towns } = await seededFirm();
  const firm = await db.set(Firm).single();
  (await other.set(Firm).single()).branches.reverse();
  await other.saveChanges();
  await db.set(Firm).toArray();
  firm.branches.reverse();
  await db.saveChanges();
  expect(await towns()).toEqual(['Leeds', 'York']);
});

test('an element that its list still holds is not taken by another', async () => {
  const { db, towns } = await seededFirm();
  db.add(make(Firm, { branches: [...(await db.set(Firm).single()).branches] }));
  await expect(db.saveChanges()).rejects.toThrow(
    'Firm.branches holds an owned value that is also held elsewhere',
  );
  expect(await towns()).toEqual(['Leeds', 'York']);
});

test.each(['reload', 'detach'])('%s gives up the edits and removals of elements', async (way) => {
  const { db, towns } = await seededFirm();
  const firm = await db.set(Firm).single();
  firm.branches[0].town = 'Hull';
  db.remove(firm.branches[1]);
  await (way === 'reload' ? db.entry(firm).reload() : db.detach(firm));
  await db.set(Firm).toArray();
  expect([await db.saveChanges(), await towns()]).toEqual([NOTHING, ['Leeds', 'York']]);
});

test('merge gives an element none of the values of the one whose place it takes', async () => {
  const { db, stored } = await seededFirm();
  await db.merge(Firm, { id: 1, branches: [{ town: 'York' }] });
  await db.saveChanges();
  expect(await stored()).toEqual([branch('York')]);
});

describe.each(['query', 'reload'])('a %s between a save and its rollback', (read) => {
  async function saveTwice(db: DbContext, firm: Firm) {
    const failing = db.transaction(async () => {
      await db.saveChanges();
      await (read === 'query' ? db.set(Firm).toArray() : db.entry(firm).reload());
      throw new Error('stop');
    });
    await expect(failing).rejects.toThrow('stop');
    await db.saveChanges();
  }

  test('keeps the list of a new owner', async () => {
    const { db, towns } = await seededFirm();
    const firm = make(Firm, { branches: [branch('Hull')] });
    db.add(firm);
    await saveTwice(db, firm);
    expect(await towns(firm.id)).toEqual(['Hull']);
  });

  test.each([
    ['York,Leeds', (branches: Branch[]) => branches.reverse()],
    ['York,Hull', (branches: Branch[]) => branches.shift() && branches.push(branch('Hull'))],
    ['Leeds,Hull', (branches: Branch[]) => (branches[1].town = 'Hull')],
  ])('keeps the edit to %s', async (expected, edit) => {
    const { db, towns } = await seededFirm();
    const firm = await db.set(Firm).single();
    edit(firm.branches);
    await saveTwice(db, firm);
    expect(String(await towns())).toBe(expected);
  });
});
