import { expectProblems, schemaOf } from '../../test-support/models';
import { Check, Table } from './class-decorators';
import { Index } from './member-decorators';

// `npm run typecheck:tests` holds the compiler to each @ts-expect-error below.

test("a class decorator's lambda is typed by the class that it decorates", () => {
  @Table('items')
  @Check('positive', (item) => item.size.gt(0))
  @Index(['size'], { where: (item) => item.live })
  class Item {
    id = 0;
    size = 0;
    live = false;
  }
  // @ts-expect-error -- no such property
  @Check('positive', (item) => item.sise.gt(0))
  class Misspelt {
    id = 0;
    size = 0;
  }

  expect(schemaOf([Item]).items.slice(2)).toEqual(['index size where eq(live, true)', 'check gt(size, 0)']);
  expectProblems([Misspelt], [/uses sise/]);
});

test('fluent calls take only the names of members', () => {
  class Item {
    id = 0;
    tenant = 0;
    describe() {
      return '';
    }
  }
  expectProblems([Item], [/^unknownType: Item\.sise/, /^unwritableMember: Item\.describe/], {
    configure(model) {
      const item = model.entity(Item).key('tenant', 'id', { type: 'long' });
      item.filter('tenant', (each, values) => each.tenant.eq(values.tenant));
      // @ts-expect-error -- no such property
      item.column('sise');
      // @ts-expect-error -- a method
      item.column('describe');
    },
  });
});
