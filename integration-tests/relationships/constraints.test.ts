import { Check, Collection, Column, Index, Reference, type Related } from '@keyweave/core';
import { createDatabase, make, modelError, testOn } from '../support';

describe('a booking of a course or a gift card', () => {
  class Course {
    id = 0;
  }
  class GiftCard {
    id = 0;
  }

  @Check<Booking>('one_subject', (b) =>
    b.courseId.isNull().and(b.giftCardId.isNotNull()).or(b.courseId.isNotNull().and(b.giftCardId.isNull())),
  )
  class Booking {
    id = 0;
    @Column({ nullable: true }) courseId: number | null = null;
    @Column({ nullable: true }) giftCardId: number | null = null;
    @Reference(() => Course) course?: Course | null;
    @Reference(() => GiftCard) giftCard?: GiftCard | null;
  }

  async function bookings() {
    const kit = await createDatabase([Booking]);
    await kit.save(make(Booking, { course: new Course() }), make(Booking, { giftCard: new GiftCard() }));
    return { ...kit, subjects: () => kit.bare.rows('bookings', 'id', 'course_id', 'gift_card_id') };
  }

  test('[R14] is held to exactly one by the database', async () => {
    const { bare, save, subjects } = await bookings();
    const violation = { name: 'ConstraintError', kind: 'check', constraint: 'one_subject' };

    await expect(save(new Booking())).rejects.toMatchObject(violation);
    await expect(save(make(Booking, { course: new Course(), giftCardId: 1 }))).rejects.toMatchObject(
      violation,
    );
    await expect(bare.execute('UPDATE bookings SET course_id = 1')).rejects.toThrow(/one_subject/);
    expect(await subjects()).toEqual([
      [1, 1, null],
      [2, null, 1],
    ]);
    expect(await bare.count('courses')).toBe(1);
  });

  test('[R14] changes from one to the other while the old one is deleted', async () => {
    const { bare, context, subjects } = await bookings();
    const db = context();
    const booking: Booking = (await db.set(Booking).include('course').include('giftCard').find(1))!;
    expect(booking).toMatchObject({ course: { id: 1 }, giftCard: null });
    db.remove(booking.course!);
    booking.course = null;
    booking.giftCard = new GiftCard();
    await db.saveChanges();

    expect(await subjects()).toEqual([
      [1, null, 2],
      [2, null, 1],
    ]);
    expect(await bare.count('courses')).toBe(0);
  });

  test('[R14] keeps its subject from being deleted without it', async () => {
    const { context, subjects } = await bookings();
    const db = context();
    db.remove((await db.set(Course).find(1))!);
    await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'check' });

    db.remove((await db.set(Booking).find(1))!);
    await db.saveChanges();
    expect(await subjects()).toEqual([[2, null, 1]]);
  });
});

describe('at most one primary attachment a record', () => {
  class Record {
    id = 0;
    @Collection(() => Attachment, { onDelete: 'cascade' }) attachments?: Attachment[];
  }

  @Index<Attachment>(['recordId'], { unique: true, name: 'one_primary', where: (a) => a.isPrimary.eq(true) })
  class Attachment {
    id = 0;
    name = '';
    isPrimary = false;
    recordId = 0;
    @Reference(() => Record) record?: Related<Record>;
  }

  async function records() {
    const kit = await createDatabase([Record]);
    const record = (names: string[]) =>
      make(Record, {
        attachments: names.map((name, place) => make(Attachment, { name, isPrimary: place === 0 })),
      });
    await kit.save(record(['a', 'b', 'c']), record(['x', 'y']));
    const primaries = async () =>
      (await kit.bare.rows('attachments', 'name', 'is_primary')).filter((row) => row[1]).map((row) => row[0]);
    return { ...kit, primaries };
  }

  test('[R15] is a filtered unique index', async () => {
    const { bare, save, primaries } = await records();
    const { indexes } = await bare.table('attachments');
    expect(indexes.filter((index) => index.unique)).toMatchObject([{ name: 'one_primary' }]);
    expect(await bare.indexes('attachments')).toContain('record_id');

    await expect(save(make(Attachment, { recordId: 1, isPrimary: true }))).rejects.toMatchObject({
      kind: 'unique',
    });
    await expect(bare.execute(`UPDATE attachments SET is_primary = TRUE WHERE name = 'b'`)).rejects.toThrow(
      /unique|duplicate/i,
    );
    await save(make(Attachment, { recordId: 1, name: 'd' }));
    expect(await primaries()).toEqual(['a', 'x']);
  });

  test('[R15] lets the primary one change in one save, in either direction', async () => {
    const { context, primaries } = await records();
    const db = context();
    const attachments = await db.set(Attachment).toArray();
    for (const chosen of [
      ['c', 'y'],
      ['a', 'x'],
      ['b', 'y'],
    ]) {
      for (const attachment of attachments) attachment.isPrimary = chosen.includes(attachment.name);
      await db.saveChanges();
      expect(await primaries()).toEqual(chosen);
    }
  });

  test('[R15] lets the primary one be replaced, and go with its record', async () => {
    const { context, primaries } = await records();
    const db = context();
    const record = (await db.set(Record).include('attachments').find(1))!;
    record.attachments = [make(Attachment, { name: 'new', isPrimary: true })];
    db.remove(db.ref(Record, 2));
    await db.saveChanges();

    expect(await primaries()).toEqual(['new']);
  });
});

describe('eighty lookup references on one class', () => {
  class Lookup {
    id = 0;
    label = '';
  }
  const questions = Array.from({ length: 80 }, (_, place) => `answer${place}` as const);

  function surveyWith(options: { constraint?: false; index?: false }) {
    class Survey {
      [answer: `answer${number}`]: Lookup | undefined;
      id = 0;
    }
    for (const name of questions) Reference(() => Lookup, options)(Survey.prototype, name);
    return Survey;
  }

  testOn('mariadb', 'mysql')('[R16] pass the limit of indexes, which the error names with the remedy', () => {
    for (const options of [{}, { index: false }, { constraint: false }] as const) {
      const { message } = modelError([surveyWith(options)]);
      for (const word of ['Survey', '64', 'constraint: false', 'index: false'])
        expect(message).toContain(word);
    }
  });

  testOn('sqlite', 'postgres')(
    '[R16] each have a constraint and an index where there is no such limit',
    async () => {
      const { bare } = await createDatabase([surveyWith({})]);

      expect(await bare.foreignKeys('surveys')).toHaveLength(80);
      expect(await bare.indexes('surveys')).toHaveLength(80);
    },
  );

  test('[R16] work with no constraints and no indexes', async () => {
    const Survey = surveyWith({ constraint: false, index: false });
    const { bare, context, save } = await createDatabase([Survey]);
    expect(await bare.table('surveys')).toMatchObject({ foreignKeys: [], indexes: [] });
    await save(make(Survey, Object.fromEntries(questions.map((label) => [label, make(Lookup, { label })]))));

    // More references than MariaDB or SQLite can join in one statement.
    const db = context();
    let query = db.set(Survey);
    for (const name of questions) query = query.include(name as never) as never;
    const survey = await query.single();
    expect(questions.map((name) => survey[name]!.label)).toEqual(questions);

    survey.answer79 = survey.answer0;
    await db.saveChanges();
    expect(await bare.rows('surveys', 'answer79_id')).toEqual([[survey.answer0!.id]]);
    db.remove(survey);
    await db.saveChanges();
    expect([await bare.count('surveys'), await bare.count('lookups')]).toEqual([0, 80]);
  });
});
