import { fragmentsOf, modelOf } from '../../test-support/models';
import * as decorators from '../conventions/public';

type Use = [twin: string, ...parameters: unknown[]];

/** Fresh classes, and a use of every decorator on them: by class, then by member, with `''` for the class. */
function domain() {
  class Address {
    town = '';
  }
  class Party {
    code = '';
    name = '';
    vat = '';
    serial = 0;
    version = 0;
    draft = '';
  }
  class Firm extends Party {}
  class Person extends Party {}
  class Site {
    id = 0;
    owned = '';
  }
  class Label {
    code = '';
  }
  class Total {
    amount = 0;
  }
  const uses: [new () => object, Record<string, Use[]>][] = [
    [
      Party,
      {
        '': [
          ['table', 'all_parties', { keyColumns: ['party_code'] }],
          ['inheritance', 'tpt'],
          ['abstract'],
          ['discriminator', { column: 'kind' }],
          ['splitTable', 'taxes', ['vat']],
          ['check', 'named', (party) => party.name.ne('?')],
        ],
        code: [['key', { length: 8 }]],
        name: [
          ['column', { name: 'title' }],
          ['required'],
          ['concurrencyCheck'],
          ['index', { unique: true }],
        ],
        serial: [['databaseGenerated', 'identity']],
        version: [['rowVersion']],
        draft: [['notMapped']],
        seat: [['owned', () => Address, { table: 'seats' }]],
        sites: [
          ['collection', () => Site, { onDelete: 'cascade' }],
          ['inverseProperty', 'owner'],
        ],
      },
    ],
    [Firm, { '': [['discriminatorValue', 'F']] }],
    [Person, { '': [['table', 'humans']] }],
    [
      Site,
      {
        owner: [
          ['reference', () => Party],
          ['foreignKey', 'owned'],
        ],
        tenant: [['reference', () => Party]],
      },
    ],
    [Label, { '': [['partialOf', () => Firm]] }],
    [Total, { '': [['view', 'all_totals']] }],
  ];
  const each = uses.flatMap(([annotated, members]) =>
    Object.entries(members).flatMap(([member, list]) =>
      list.map(([twin, ...parameters]) => ({ annotated, member, twin, parameters })),
    ),
  );
  return { classes: uses.map(([annotated]) => annotated), each };
}

const decoratorOf = (twin: string) => twin[0].toUpperCase() + twin.slice(1);

test('every decorator has a fluent twin that gives the same model', () => {
  const decorated = domain();
  for (const { annotated, member, twin, parameters } of decorated.each)
    decorators[decoratorOf(twin)](...parameters)(...(member ? [annotated.prototype, member] : [annotated]));
  const fluent = domain();
  const models = [
    modelOf(decorated.classes),
    modelOf(fluent.classes, {
      configure(model) {
        for (const { annotated, member, twin, parameters } of fluent.each)
          model.entity(annotated)[twin](...(member ? [member] : []), ...parameters);
      },
    }),
  ];

  const [left, right] = models.map((model) => [
    model.tables,
    model.entityTypes.map(fragmentsOf),
    model.toJSON(),
  ]);
  expect(right).toEqual(left);
  expect(new Set(fluent.each.map(({ twin }) => decoratorOf(twin)))).toEqual(
    new Set(Object.keys(decorators).filter((name) => /^[A-Z]/.test(name))),
  );
});
