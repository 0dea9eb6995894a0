import { modelOf } from '../../test-support/models';
import {
  Abstract,
  Collection,
  Column,
  Inheritance,
  Key,
  Owned,
  type OwnedOptions,
  PartialOf,
  Reference,
  type Related,
  Required,
  RowVersion,
  Table,
  View,
} from './public';

const exported = (...given: Parameters<typeof modelOf>) => JSON.parse(JSON.stringify(modelOf(...given)));
const id = { name: 'id', type: 'int', generated: 'identity' };

describe('[Q9] the model as JSON', () => {
  test.each(['tph', 'tpt', 'tpc'] as const)(
    'describes the classes, and not their storage under %s',
    (strategy) => {
      @Abstract()
      @Inheritance(strategy)
      class Party {
        id = 0;
        @Required() @Column({ name: 'secret_column', length: 80 }) name = '';
        @Collection(() => Invoice) invoices?: Invoice[];
      }
      class Firm extends Party {
        @Column({ type: 'datetime', defaultSql: 'CURRENT_TIMESTAMP' }) since?: Date;
      }
      class Invoice {
        id = 0;
        @Column({ type: 'decimal', default: '0' }) total = '0';
        @Column({ enum: ['a', 'b'] }) flags: string[] = [];
        @Column({ type: 'int', converter: { toDatabase: Number, fromDatabase: String } }) code = '';
        @RowVersion() version = 0;
        @Column({ nullable: true }) partyId!: number | null;
        @Reference(() => Party) party?: Party | null;
      }
      const party = [id, { name: 'name', type: 'string', length: 80, minLength: 1 }];
      const navigations = [{ name: 'invoices', target: 'Invoice', array: true, inverse: 'party' }];

      expect(modelOf([Party, Firm]).toJSON()).toStrictEqual(exported([Party, Firm]));
      expect(exported([Party, Firm])).toEqual({
        version: 1,
        entities: [
          { name: 'Party', abstract: true, key: ['id'], properties: party, navigations },
          {
            name: 'Firm',
            base: 'Party',
            key: ['id'],
            properties: [...party, { name: 'since', type: 'datetime', generated: 'default' }],
            navigations,
          },
          {
            name: 'Invoice',
            key: ['id'],
            properties: [
              id,
              { name: 'total', type: 'decimal', precision: 18, scale: 2, generated: 'default' },
              { name: 'flags', type: 'string', array: true, enum: ['a', 'b'] },
              { name: 'code', type: 'int', converted: true },
              { name: 'version', type: 'int', concurrency: 'version' },
              { name: 'partyId', type: 'int', nullable: true },
            ],
            navigations: [
              {
                name: 'party',
                target: 'Party',
                nullable: true,
                inverse: 'invoices',
                foreignKey: ['partyId'],
                principalKey: ['id'],
              },
            ],
          },
        ],
      });
    },
  );

  test.each<OwnedOptions>([
    {},
    { table: 'seats' },
    { json: true },
    { array: true },
    { array: true, table: 'seats' },
  ])('nests an owned value stored with %j', (options) => {
    class Point {
      x = 0;
    }
    class Address {
      @Column({ name: 'city', minLength: 2 }) town = '';
      @Owned(() => Point, { nullable: true }) point?: Point | null;
    }
    class Firm {
      id = 0;
      @Owned(() => Address, options) seat?: unknown;
    }
    const properties = [
      { name: 'town', type: 'string', minLength: 2 },
      { name: 'point', type: 'object', nullable: true, properties: [{ name: 'x', type: 'int' }] },
    ];
    const seat = { name: 'seat', type: 'object', array: options.array, properties };
    expect(exported([Firm]).entities).toEqual([
      { name: 'Firm', key: ['id'], properties: [id, seat], navigations: [] },
    ]);
  });

  test('gives every entity its own name, and leaves out join tables and hidden columns', () => {
    class Tag {
      id = 0;
      @Collection(() => Tag, { joinTable: 'related' }) related?: Tag[];
    }
    const OtherTag = Object.defineProperty(class {}, 'name', { value: 'Tag' });
    @View('counts')
    class Count {
      @Key() @Reference(() => Tag) tag?: Related<Tag>;
    }
    @PartialOf(() => Tag)
    @Table('tags')
    class Label {
      id = 0;
    }
    const { entities } = exported([Tag, Count, Label], {
      configure(model) {
        model.entity<{ id?: number }>(OtherTag).table('others').key('id', { type: 'int' });
        model.entity<{ id?: number }>(OtherTag, 'drafts').key('id', { type: 'int' });
      },
    });
    expect(entities).toMatchObject([
      { name: 'Tag', navigations: [{ target: 'Tag', array: true }] },
      { name: 'Count', readOnly: true, key: ['tag'], properties: [] },
      { name: 'Label', partialOf: 'Tag' },
      { name: 'Tag#2' },
      { name: 'Tag:drafts' },
    ]);
  });
});
