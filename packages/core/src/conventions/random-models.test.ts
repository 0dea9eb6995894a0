import fc from 'fast-check';
import { modelOf } from '../../test-support/models';
import { ModelError } from '../errors/errors';
import type { Model } from '../model/entity-model';
import { columnsIn } from '../model/row-expression';
import { sameTable } from '../model/table-model';

class Part {
  label = '';
  size = 0;
}
class Base {
  id = 0;
  code = '';
  otherId = 0;
}
class Middle extends Base {
  size = 0;
}
class Leaf extends Middle {
  label = '';
}
class Sibling extends Base {
  size = 0;
}
class Other {
  id = 0;
  code = '';
  baseId = 0;
}
class Third {
  id = 0;
  size = 0;
}
const CLASSES = [Base, Middle, Leaf, Sibling, Other, Third];

const some = <T>(...values: T[]) => fc.constantFrom(...values);
const options = (shape: Record<string, fc.Arbitrary<unknown>>) =>
  fc
    .subarray(Object.keys(shape), { maxLength: 2 })
    .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, shape[name]]))));
const scalar = some('id', 'code', 'size', 'otherId', 'baseId');
const navigation = some('other', 'base', 'items');
const target = some(...CLASSES).map((each) => () => each);
const table = some('bases', 'others', 'thirds', 'extra', 'more');
const names = fc.uniqueArray(fc.oneof(scalar, scalar, navigation), { minLength: 1, maxLength: 2 });
const relationship = {
  nullable: fc.boolean(),
  onDelete: some('cascade', 'setNull', 'restrict'),
  principalKey: names,
  constraint: fc.boolean(),
};
const call = (method: string, ...parameters: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constant(method), fc.tuple(...parameters));

const anyCall = fc.oneof(
  call('key', fc.oneof(scalar, navigation)),
  call('key', some('id', 'other'), some('code', 'base')),
  call('column', scalar, options({ nullable: fc.boolean(), name: some('id', 'code', 'x'), length: some(5) })),
  { weight: 4, arbitrary: call('reference', navigation, target, options(relationship)) },
  {
    weight: 3,
    arbitrary: call(
      'collection',
      navigation,
      target,
      options({ ...relationship, joinTable: table, through: target }),
    ),
  },
  call('foreignKey', names, target),
  call('foreignKey', navigation, scalar),
  call('inverseProperty', navigation, fc.option(navigation)),
  call(
    'owned',
    some('part'),
    fc.constant(() => Part),
    options({ table, nullable: fc.boolean(), json: fc.boolean(), array: fc.boolean() }),
  ),
  call('databaseGenerated', scalar, some('identity', 'computed', 'none')),
  call('rowVersion', some('size')),
  call('notMapped', scalar),
  call('index', names, options({ unique: fc.boolean(), where: fc.constant((row) => row.id.gt(0)) })),
  call(
    'check',
    some('rule'),
    some(
      (row) => row.size.gt(0),
      (row) => row.other.isNull(),
    ),
  ),
  call('table', table),
  call('view', table),
  call('splitTable', table, names, options({ optional: fc.boolean(), keyColumns: some(['k']) })),
  call('partialOf', target),
  { weight: 2, arbitrary: call('inheritance', some('tph', 'tpt', 'tpc', 'none')) },
  call('abstract'),
  call('discriminator', options({ property: scalar, column: some('code') })),
);

function expectSound({ entityTypes, tables, relationships }: Model) {
  for (const type of entityTypes) {
    expect(type.properties.filter((property, index) => property.index !== index || !property.codec)).toEqual(
      [],
    );
    expect(
      type.navigations.filter(
        (each, index) => each.index !== index || !relationships.includes(each.relationship),
      ),
    ).toEqual([]);
    if (type.concreteTypes[0] !== type) continue;
    const mapped = type.fragments.flatMap(({ mappings }) => mappings.map(({ property }) => property));
    expect([...type.key, ...mapped].map(({ index }) => index).sort()).toEqual(
      type.properties.map(({ index }) => index).sort(),
    );
    for (const { table: holder, keyColumns, mappings } of type.fragments) {
      expect(keyColumns).toHaveLength(type.key.length);
      expect(
        [...keyColumns, ...mappings.map(({ column }) => column)].every((column) =>
          holder.columns.includes(column),
        ),
      ).toBe(true);
    }
  }
  for (const { columns, foreignKeys, indexes, checks } of tables) {
    const used = [
      ...[...foreignKeys, ...indexes].flatMap((each) => each.columns),
      ...checks.flatMap(({ predicate }) => columnsIn(predicate)),
    ];
    expect(columns.map(({ name }) => name)).toEqual(expect.arrayContaining(used));
    for (const { principal, principalColumns } of foreignKeys) {
      const referenced = tables.find((each) => sameTable(each, principal))!;
      expect([referenced.primaryKey, ...referenced.alternateKeys].map((key) => key?.columns)).toContainEqual(
        principalColumns,
      );
    }
  }
}

test('any fluent calls give a sound model or a ModelError, and nothing else', () => {
  let accepted = 0;
  fc.assert(
    fc.property(fc.array(fc.tuple(some(...CLASSES), anyCall), { maxLength: 6 }), (calls) => {
      try {
        expectSound(
          modelOf(CLASSES, {
            configure: (model) =>
              calls.forEach(([each, [method, parameters]]) =>
                model.entity<object>(each)[method](...parameters),
              ),
          }),
        );
        accepted++;
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
      }
    }),
    { seed: Number(process.env.KEYWEAVE_SEED ?? 2), numRuns: Number(process.env.KEYWEAVE_RUNS ?? 1000) },
  );
  expect(accepted).toBeGreaterThan(100);
});
