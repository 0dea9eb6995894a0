import { expectProblems, modelOf, schemaOf } from '../../../test-support/models';
import { sql } from '../../expressions/sql-tag';
import { Check, Column, Index, Reference, Table } from '../public';

test('[R14] a check holds a booking to exactly one of two references, whose actions the save then takes', () => {
  class Course {
    id = 0;
  }
  class GiftCard {
    id = 0;
  }
  @Check<Booking>('one_target', (b) => b.course.isNull().ne(b.giftCard.isNull()))
  class Booking {
    id = 0;
    @Reference(() => Course, { nullable: true }) course?: Course | null;
    @Reference(() => GiftCard, { nullable: true }) giftCard?: GiftCard | null;
  }
  const model = modelOf([Booking]);
  expect(schemaOf(model).bookings).toEqual(
    expect.arrayContaining([
      'check ne(isNull(course_id), isNull(gift_card_id))',
      'course_id -> courses(id) restrict',
    ]),
  );
  expect(model.relationships[0].onDelete).toBe('setNull');
});

test('[R15] a unique index can be filtered', () => {
  @Index<Attachment>(['recordId'], { unique: true, where: (a) => a.primary })
  class Attachment {
    id = 0;
    recordId = 0;
    primary = false;
  }
  expect(schemaOf([Attachment]).attachments).toContain('unique record_id where eq(primary, true)');
});

describe('a check', () => {
  class Item {
    id = 0;
    name = '';
    live = false;
    @Column({ type: 'decimal' }) price = '0';
    @Column({ type: 'int', nullable: true }) size: number | null = null;
    @Column({ enum: ['new', 'old'] }) state = 'new';
  }
  const given = (predicate) => ({ configure: (model) => model.entity(Item).check('rule', predicate) });

  test.each([
    [(i) => i.size.gt(0), 'gt(size, 0)'],
    [(i) => i.size.gt(0).not(), 'not(and(gt(size, 0), isNotNull(size)))'],
    [(i) => i.size.eq(1), 'and(eq(size, 1), isNotNull(size))'],
    [(i) => i.size.ne(1), 'or(ne(size, 1), isNull(size))'],
    [(i) => i.size.eq(null).or(i.live), 'or(isNull(size), eq(live, true))'],
    [(i) => i.size.in([1, null]), 'or(and(in(size, 1), isNotNull(size)), isNull(size))'],
    [
      (i) => i.price.multiply(2).between('0', '9.5'),
      "and(gte(multiply(price, '2'), '0'), lte(multiply(price, '2'), '9.5'))",
    ],
    [(i) => i.name.lower().startsWith("o'"), "startsWith(lower(name), 'o'')"],
    [(i) => sql`${i.name} <> ${'x'}`, "name <> 'x'"],
  ])('binds %s', (predicate, expected) => {
    expect(schemaOf([Item], given(predicate)).items.at(-1)).toBe(`check ${expected}`);
  });

  test.each([
    [(i) => i.nmae.eq(''), /uses nmae, which is no column/],
    [(i) => i.id === 1, /returned no expression/],
    [(i) => i.live && i.size.gt(0), /leaves 'live' out of its result/],
    [(i) => i.size.gt('1'), /has a value that must be/],
    [(i) => i.state.eq('mid'), /must be one of 'new', 'old'/],
    [(i) => i.name, /is no condition/],
  ])('refuses %s', (predicate, expected) => expectProblems([Item], [expected], given(predicate)));
});

test('[R16] what a database cannot hold is reported in terms of the classes', () => {
  class Report {
    id = 0;
    title = '';
  }
  const checkSchema = () => [
    { code: 'tooManyIndexes', message: 'at most 64.', table: { name: 'reports' } },
    { code: 'tooWide', message: 'too wide.', table: { name: 'reports' }, columns: ['id', 'title'] },
  ];
  expectProblems(
    [Report],
    [/^tooManyIndexes: Report: at most 64/, /^tooWide: Report\.id, Report\.title: too wide/],
    { checkSchema },
  );
});

test('[R16] a reference can do without its constraint and index', () => {
  class Lookup {
    id = 0;
  }
  class Form {
    id = 0;
    @Reference(() => Lookup, { constraint: false, index: false }) colour?: Lookup;
  }
  const model = modelOf([Form]);
  expect(schemaOf(model).forms).toEqual(['id int identity, colour_id int', 'key id']);
  expect(model.relationships[0].enforcedBy).toBe('none');
});

test('a unique index on a referenced property is that alternate key', () => {
  class Part {
    id = 0;
    @Index({ unique: true, name: 'part_code' }) code = '';
  }
  class Stock {
    id = 0;
    @Reference(() => Part, { principalKey: 'code' }) part?: Part;
  }
  expect(modelOf([Part, Stock]).tables[0]).toMatchObject({
    indexes: [],
    alternateKeys: [{ name: 'part_code' }],
  });
});

test('generated names are shortened and kept apart by a stable hash', () => {
  @Table('a_b')
  class First {
    id = 0;
    @Index() c = 0;
  }
  @Table('a')
  class Second {
    id = 0;
    @Index() bC = 0;
    üüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüüü = 0;
  }
  const [first, second] = modelOf([First, Second]).tables;

  expect(first.indexes[0].name).toMatch(/^ix_a_b_c_[0-9a-f]{8}$/);
  expect(second.indexes[0].name).not.toBe(first.indexes[0].name);
  expect(modelOf([Second, First]).tables[1].indexes[0].name).toBe(first.indexes[0].name);
  expect(second.columns[2].name).toBe(`${'ü'.repeat(27)}_bdf9bfe5`);
});

test('names that were given twice are refused', () => {
  class Cat {
    id = 0;
    @Index({ name: 'by_name' }) name = '';
    @Column({ name: 'NAME' }) title = '';
  }
  class Dog {
    id = 0;
    @Index({ name: 'by_name' }) name = '';
  }
  expectProblems(
    [Cat, Dog],
    [/^duplicateName: Dog .* 'by_name', and so has Cat/, /^duplicateColumn: Cat\.title .* as does Cat\.name/],
  );
});
