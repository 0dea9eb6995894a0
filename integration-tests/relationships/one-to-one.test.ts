import { Column, ForeignKey, InverseProperty, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make, modelError } from '../support';

describe('on a shared key', () => {
  class Student {
    @Key({ name: 'student_no' }) id = 0;
    name = '';
    @Reference(() => Locker) locker?: Related<Locker> | null;
  }
  class Locker {
    @Key({ name: 'holder_no' }) holderNumber = 0;
    colour = '';
    @ForeignKey('holderNumber') @Reference(() => Student) student?: Related<Student>;
  }

  test.each([Student, Locker])(
    '[R3] the side with the foreign key is the dependent, starting from %p',
    async (listed) => {
      const { bare } = await createDatabase([listed]);

      expect(await bare.columns('students')).toEqual(['name', 'student_no']);
      expect(await bare.columns('lockers')).toEqual(['colour', 'holder_no']);
      expect(await bare.foreignKeys('students')).toEqual([]);
      expect(await bare.foreignKeys('lockers')).toEqual(['holder_no -> students(student_no) cascade']);
      expect(await bare.indexes('lockers')).toEqual([]);
    },
  );

  test("[R3] the dependent takes its principal's key, and may come and go", async () => {
    const { bare, context, save } = await createDatabase([Student]);
    const lockers = () => bare.rows('lockers', 'holder_no', 'colour');
    await save(make(Student, { name: 'Ann' }));
    await save(make(Student, { name: 'Bob', locker: make(Locker, { colour: 'red' }) }));
    await save(make(Locker, { colour: 'blue', student: make(Student, { name: 'Cy' }) }));
    expect(await lockers()).toEqual([
      [2, 'red'],
      [3, 'blue'],
    ]);

    const db = context();
    const [ann, bob, cy]: Student[] = await db
      .set(Student)
      .include('locker.student')
      .orderBy((s) => s.id)
      .toArray();
    expect(ann.locker).toBeNull();
    expect(bob.locker!.student).toBe(bob);
    ann.locker = make(Locker, { colour: 'green' });
    bob.locker = null;
    cy.locker!.colour = 'grey';
    await db.saveChanges();
    expect(await lockers()).toEqual([
      [1, 'green'],
      [3, 'grey'],
    ]);

    ann.locker = make(Locker, { colour: 'pink' });
    db.remove(cy);
    await db.saveChanges();
    expect(await lockers()).toEqual([[1, 'pink']]);
  });

  test('[R3] with no foreign key on either side, the dependent is not guessed', () => {
    class Husband {
      id = 0;
      @InverseProperty('husband') @Reference(() => Wife) wife?: Related<Wife>;
    }
    class Wife {
      id = 0;
      @Reference(() => Husband) husband?: Related<Husband>;
    }
    const { message } = modelError([Husband]);

    for (const word of ['Husband.wife', 'Wife.husband', '@ForeignKey']) expect(message).toContain(word);
  });
});

describe('on a foreign key of its own', () => {
  class Person {
    id = 0;
    name = '';
    @InverseProperty('holder') @Reference(() => Passport) passport?: Related<Passport> | null;
    @Reference(() => Desk) desk?: Related<Desk> | null;
  }
  class Passport {
    id = 0;
    serial = '';
    holderId = 0;
    @Reference(() => Person) holder?: Related<Person>;
  }
  class Desk {
    id = 0;
    room = '';
    @Column({ nullable: true }) userId: number | null = null;
    @InverseProperty('desk') @Reference(() => Person) user?: Related<Person> | null;
  }

  async function office() {
    const kit = await createDatabase([Person]);
    await kit.save(
      make(Person, {
        name: 'Ann',
        passport: make(Passport, { serial: 'P1' }),
        desk: make(Desk, { room: 'a' }),
      }),
    );
    await kit.save(make(Person, { name: 'Bob' }), make(Desk, { room: 'b' }), make(Desk, { room: 'c' }));
    const db = kit.context();
    const [ann, bob] = await db
      .set(Person)
      .include('passport')
      .include('desk')
      .orderBy((p) => p.id)
      .toArray();
    return { ...kit, db, ann, bob };
  }

  test('[R4] the foreign key has a unique index, required or optional', async () => {
    const { bare, save, ann } = await office();
    expect(await bare.columns('people')).toEqual(['id', 'name']);
    expect(await bare.columns('passports')).toEqual(['holder_id', 'id', 'serial']);
    expect(await bare.indexes('passports')).toEqual(['holder_id unique']);
    expect(await bare.foreignKeys('passports')).toEqual(['holder_id -> people(id) restrict']);
    expect(await bare.columns('desks')).toEqual(['id', 'room', 'user_id?']);
    expect(await bare.indexes('desks')).toEqual(['user_id unique']);
    expect(await bare.foreignKeys('desks')).toEqual(['user_id -> people(id) setNull']);

    await expect(save(make(Passport, { holderId: ann.id }))).rejects.toMatchObject({ kind: 'unique' });
    await expect(save(make(Desk, { userId: ann.id }))).rejects.toMatchObject({ kind: 'unique' });
  });

  test('[R4] a required dependent is replaced or moved, and never left without its principal', async () => {
    const { bare, db, ann, bob } = await office();
    expect([ann.passport!.serial, bob.passport]).toEqual(['P1', null]);
    db.remove(ann.passport!);
    const renewed = (ann.passport = make(Passport, { serial: 'P2' }));
    await db.saveChanges();
    expect(await bare.rows('passports', 'serial', 'holder_id')).toEqual([['P2', ann.id]]);

    renewed.holder = bob;
    await db.saveChanges();
    expect([ann.passport, bob.passport]).toEqual([null, renewed]);

    bob.passport = null;
    await expect(db.saveChanges()).rejects.toThrow(/Passport/);
    expect(await bare.rows('passports', 'serial', 'holder_id')).toEqual([['P2', bob.id]]);
  });

  test('[R4] an optional dependent is set free when replaced, and when its principal is deleted', async () => {
    const { bare, context, db, ann, bob } = await office();
    const [a, b, c] = await db
      .set(Desk)
      .orderBy((d) => d.room)
      .toArray();
    ann.desk = b;
    c.user = bob;
    await db.saveChanges();
    expect(a.userId).toBeNull();
    expect(bob.desk).toBe(c);
    expect(await bare.rows('desks', 'room', 'user_id')).toEqual([
      ['a', null],
      ['b', ann.id],
      ['c', bob.id],
    ]);

    const other = context();
    other.remove((await other.set(Person).find(bob.id))!);
    await other.saveChanges();
    expect(await bare.rows('desks', 'room', 'user_id')).toEqual([
      ['a', null],
      ['b', ann.id],
      ['c', null],
    ]);
  });
});

test("[R5] the dependent's composite key references the principal's composite alternate key", async () => {
  class Car {
    id = 0;
    @Column({ length: 10 }) plate = '';
    @Column({ length: 2 }) state = '';
    @Reference(() => Permit) permit?: Related<Permit> | null;
  }
  class Permit {
    @Key() issuedIn = '';
    @Key() issuedFor = '';
    zone = 0;
    @ForeignKey('issuedIn', 'issuedFor')
    @Reference(() => Car, { principalKey: ['state', 'plate'] })
    car?: Related<Car>;
  }
  const { bare, context, save } = await createDatabase([Car]);
  expect(await bare.indexes('cars')).toEqual(['state, plate unique']);
  expect(await bare.foreignKeys('permits')).toEqual(['issued_in, issued_for -> cars(state, plate) cascade']);
  await save(
    make(Car, { state: 'NY', plate: 'CA', permit: make(Permit, { zone: 1 }) }),
    make(Car, { state: 'CA', plate: 'NY', permit: make(Permit, { zone: 2 }) }),
    make(Car, { state: 'NY', plate: 'NY' }),
  );

  const db = context();
  const cars = await db
    .set(Car)
    .include('permit')
    .orderBy((c) => c.id)
    .toArray();
  expect(cars.map((car) => car.permit?.zone)).toEqual([1, 2, undefined]);
  expect(await db.set(Permit).find({ issuedIn: 'CA', issuedFor: 'NY' })).toBe(cars[1].permit);
  cars[0].permit!.zone = 9;
  db.remove(cars[1]);
  await db.saveChanges();
  expect(await bare.rows('permits', 'issued_in', 'issued_for', 'zone')).toEqual([['NY', 'CA', 9]]);
});

test("[R5] the foreign key is a single part of the dependent's key", async () => {
  class Runner {
    id = 0;
    @InverseProperty('runner') @Reference(() => Bib) bib?: Related<Bib> | null;
  }
  class Bib {
    @Key() race = 0;
    @Key() runnerId = 0;
    colour = '';
    @Reference(() => Runner) runner?: Related<Runner>;
  }
  const { bare, context, save } = await createDatabase([Runner]);
  expect((await bare.table('bibs')).primaryKey).toEqual(['race', 'runner_id']);
  expect(await bare.indexes('bibs')).toEqual(['runner_id unique']);
  expect(await bare.foreignKeys('bibs')).toEqual(['runner_id -> runners(id) cascade']);
  await save(make(Runner, { bib: make(Bib, { race: 7 }) }), make(Runner, { bib: make(Bib, { race: 7 }) }));
  await expect(save(make(Bib, { race: 8, runnerId: 1 }))).rejects.toMatchObject({ kind: 'unique' });

  const db = context();
  const [first, second] = await db
    .set(Runner)
    .include('bib')
    .orderBy((r) => r.id)
    .toArray();
  first.bib!.colour = 'red';
  second.bib = make(Bib, { race: 8, colour: 'blue' });
  await db.saveChanges();
  expect(await bare.rows('bibs', 'race', 'runner_id', 'colour')).toEqual([
    [7, 1, 'red'],
    [8, 2, 'blue'],
  ]);

  db.remove(first);
  await db.saveChanges();
  expect(await bare.rows('bibs', 'runner_id')).toEqual([[2]]);
});
