import { Collection, Column, DatabaseGenerated, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Shelf {
  id = 0;
  @Collection(() => Slot, { onDelete: 'cascade' }) slots?: Slot[];
  @Collection(() => Label) labels?: Label[];
}
class Slot {
  @Key() @DatabaseGenerated('none') number = 0;
  @Reference(() => Shelf) shelf?: Related<Shelf>;
  @Column() shelfId!: number;
}
class Label {
  id = 0;
  @Collection(() => Shelf) shelves?: Shelf[];
  @Reference(() => Slot) slot?: Related<Slot> | null;
  @Column({ nullable: true }) slotNumber?: number | null;
}

test('a new principal that is removed again takes its added dependents with it', async () => {
  const { bare, context } = await createDatabase([Shelf]);
  const slot = make(Slot, { number: 1 });
  const shelf = make(Shelf, { slots: [slot] });
  const label = make(Label, { slot, shelves: [shelf] });
  const db = context();
  db.add([shelf, slot, label]);
  db.remove(shelf);
  expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
  expect(label).toMatchObject({ slot: null, slotNumber: null, shelves: [] });
  expect(await bare.count('slots')).toBe(0);
});

test('a dependent that its own reference gives to another principal outlives the removed one', async () => {
  const { bare, context } = await createDatabase([Shelf]);
  const slot = make(Slot, { number: 1, shelf: new Shelf() });
  const abandoned = make(Shelf, { slots: [slot] });
  const db = context();
  db.add([abandoned, slot]);
  db.remove(abandoned);
  await db.saveChanges();
  expect(await bare.rows('slots', 'number', 'shelf_id')).toEqual([[1, slot.shelf!.id]]);
});

test('a foreign key that was pointed at a row which the same save deletes ends as null on the object too', async () => {
  const { context, save } = await createDatabase([Shelf]);
  const [slot, label] = [make(Slot, { number: 1, shelf: new Shelf() }), new Label()];
  const db = await save(slot, label);
  label.slotNumber = 1;
  db.remove(slot);
  await db.saveChanges();
  expect(label.slotNumber).toBeNull();
  expect(await context().set(Label).single()).toMatchObject({ slotNumber: null });
});

test('a key is free when a cascade turns out to delete its holder, and taken when it does not', async () => {
  const { bare, context, save } = await createDatabase([Shelf]);
  const [first, second] = [1, 2].map((number) => make(Shelf, { slots: [make(Slot, { number })] }));
  await save(first, second);
  const replace = (number: number) => {
    const db = context();
    db.ref(Slot, number);
    db.remove(db.ref(Shelf, first.id));
    db.add(make(Slot, { number, shelfId: second.id }));
    return db.saveChanges();
  };
  await expect(replace(2)).rejects.toMatchObject({ problems: [{ code: 'duplicateKey' }] });
  await replace(1);
  expect(await bare.rows('slots', 'number', 'shelf_id')).toEqual([
    [1, second.id],
    [2, second.id],
  ]);
});

test('a link of a new entity is kept when the one whose key it takes was given the same link', async () => {
  class Berth {
    @Key() @DatabaseGenerated('none') number = 0;
    @Reference(() => Pier, { onDelete: 'cascade' }) pier?: Related<Pier>;
    @Collection(() => Permit) permits?: Permit[];
  }
  class Pier {
    id = 0;
  }
  class Permit {
    id = 0;
    @Collection(() => Berth) berths?: Berth[];
  }
  const { context, save } = await createDatabase([Berth]);
  const [old, permit] = [make(Berth, { number: 1, pier: new Pier(), permits: [] }), new Permit()];
  const db = await save(old, permit);
  old.permits!.push(permit);
  db.remove(old.pier!);
  db.add(make(Berth, { number: 1, pier: new Pier(), permits: [permit] }));
  await db.saveChanges();
  expect((await context().set(Berth).include('permits').single()).permits).toMatchObject([{ id: permit.id }]);
});
