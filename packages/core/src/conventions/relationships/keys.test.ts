import { expectProblems, modelOf, schemaOf, typeOf } from '../../../test-support/models';
import { Collection, Column, DatabaseGenerated, Key, Reference, type Related, Table } from '../public';

test('[K1] a key is found by name, and a lone integer or uuid is generated', () => {
  class Note {
    id = 0;
    noteId = 0;
  }
  class Order {
    OrderID = 0;
  }
  class Country {
    countryId = '';
  }
  class Token {
    @Column({ type: 'uuid' }) id = '';
  }
  class Year {
    @DatabaseGenerated('none') id = 0;
  }
  const model = modelOf([Note, Order, Country, Token, Year]);

  expect(model.entityTypes.map(({ key }) => [key[0].name, key[0].generated])).toEqual([
    ['id', 'identity'],
    ['OrderID', 'identity'],
    ['countryId', undefined],
    ['id', 'uuid'],
    ['id', undefined],
  ]);
  expect(schemaOf(model).orders).toEqual(['order_id int identity', 'key order_id']);
});

test('[K1] a class with no key is refused', () => {
  class Loose {
    name = '';
  }
  expectProblems([Loose], [/^missingKey: Loose has no key\. Name a property id or looseId/]);
});

test('[K2] order ranks the parts of a key, with gaps and against their declaration', () => {
  class Seat {
    @Key({ order: 30 }) number = 0;
    @Key({ order: -1 }) hall = '';
    @Key() @Column({ order: 7 }) row = 0;
  }
  expect(schemaOf([Seat]).seats).toEqual(['hall string, row int, number int', 'key hall, row, number']);
});

test('[K2] equal or missing ranks are refused', () => {
  class Equal {
    @Key({ order: 1 }) a = 0;
    @Key({ order: 1 }) b = 0;
  }
  class Half {
    @Key({ order: 1 }) a = 0;
    @Key() b = 0;
  }
  expectProblems(
    [Equal, Half],
    [/Equal has parts of equal order in its key \(a, b\)/, /Half has an order on only some/],
  );
});

test('[K3] references make a key, with or without foreign-key properties', () => {
  class Customer {
    id = 0;
  }
  class Period {
    @Key({ length: 7 }) code = '';
  }
  class Company {
    id = 0n;
  }
  class Bill {
    @Key() @Reference(() => Customer) customer?: Customer;
    @Key() @Reference(() => Period) period?: Period;
    @Key({ name: 'firm' }) @Reference(() => Company) company?: Company;
    customerId = 0;
  }
  class Reminder {
    @Key() @Reference(() => Bill) bill?: Bill;
    @Key() number = 0;
  }
  const schema = schemaOf([Reminder]);

  expect(schema.bills).toEqual([
    'customer_id int, period_code string(7), firm bigint',
    'key customer_id, period_code, firm',
    'customer_id -> customers(id) cascade',
    'period_code -> periods(code) cascade',
    'firm -> companies(id) cascade',
    'index period_code',
    'index firm',
  ]);
  expect(schema.reminders[1]).toBe('key bill_customer_id, bill_period_code, bill_company_id, number');
});

test('keys made only of each other are refused', () => {
  class Hen {
    @Key() @Reference(() => Egg) egg?: Related<Egg>;
  }
  class Egg {
    @Key() @Reference(() => Hen) hen?: Related<Hen>;
  }
  expectProblems([Hen], [/^circularKey: Hen/, /^circularKey: Egg/]);
});

test('[K4] dates, instants, enums and bytes can be key parts, and JSON cannot', () => {
  enum Shift {
    Early,
    Late,
  }
  class Slot {
    @Key({ type: 'date' }) day = '';
    @Key() at = new Date();
    @Key({ enum: Shift }) shift = Shift.Early;
    @Key({ length: 4 }) mark = new Uint8Array();
  }
  class Blob {
    @Key({ type: 'json' }) id = {};
  }
  expect(schemaOf([Slot]).slots[0]).toBe('day date, at datetime, shift int, mark bytes(4)');
  expect(typeOf(modelOf([Slot]), Slot).key[2].codec.type.values).toEqual([0, 1]);
  expectProblems([Blob], [/Blob\.id is JSON or a list/]);
});

test('[K5] a generated number outside the key is an alternate key that can be referenced', () => {
  class Invoice {
    @Key() year = 0;
    @Key() code = '';
    @DatabaseGenerated('identity') serial = 0;
  }
  class Payment {
    id = 0;
    @Reference(() => Invoice, { principalKey: 'serial' }) invoice?: Invoice;
  }
  expect(schemaOf([Payment])).toMatchObject({
    invoices: ['year int, code string, serial int identity', 'key year, code', 'alternate serial'],
    payments: expect.arrayContaining(['invoice_serial -> invoices(serial) restrict']),
  });
});

test('a table has one identity', () => {
  class Ticket {
    id = 0;
    @DatabaseGenerated('identity') serial = 0;
  }
  expectProblems([Ticket], [/Ticket\.serial is an identity, but 'tickets' already numbers its rows in 'id'/]);
});

test('[K6] a child whose key holds its parent cascades', () => {
  class Parent {
    id = 0;
    @Collection(() => Child) children?: Child[];
  }
  class Child {
    @Key() parentId = 0;
    @Key() id = 0;
  }
  expect(schemaOf([Parent]).children).toEqual([
    'parent_id int, id int',
    'key parent_id, id',
    'parent_id -> parents(id) cascade',
  ]);
});

test('[K7] a base class lends its key, and constraints can be named', () => {
  class Entity {
    @Key({ constraint: 'the_key' }) code = '';
  }
  class Team extends Entity {}
  @Table('players', { keyConstraint: 'player_key' })
  class Player extends Entity {
    @Reference(() => Team, { constraint: 'plays_for', index: 'by_team' }) team?: Team;
  }
  class Coach extends Entity {}
  const [players, teams] = modelOf([Player]).tables;

  expect([teams.primaryKey?.name, players.primaryKey?.name]).toEqual(['the_key', 'player_key']);
  expect([players.foreignKeys[0].name, players.indexes[0].name]).toEqual(['plays_for', 'by_team']);
  expect(modelOf([Team, Coach]).tables.map((table) => table.primaryKey?.name)).toEqual([
    'the_key_teams',
    'the_key_coaches',
  ]);
});

test('[K8] long and bigint keys are generated', () => {
  class Big {
    id = 0n;
  }
  class Long {
    @Key({ type: 'long' }) id = 0;
  }
  expect(schemaOf([Big, Long])).toEqual({
    bigs: ['id bigint identity', 'key id'],
    longs: ['id long identity', 'key id'],
  });
});
