import type { EntityBuilder, ModelBuilder } from '@keyweave/core';
import { createWorkshop } from './workshop';

type Row = Record<string, unknown>;
type Shape = (parent: EntityBuilder<Row>, child: EntityBuilder<Row>, target: () => never) => unknown;

class Parent {}
class Child {}

async function versions(...shapes: Shape[]) {
  const workshop = await createWorkshop();
  const all = shapes.map((shape) => {
    const configure = (model: ModelBuilder) => {
      const [parent, child] = [Parent, Child].map((each) => model.entity<Row>(each as never));
      shape(
        parent.column('code', { type: 'string' }),
        child.key('id', { type: 'int' }),
        () => Parent as never,
      );
    };
    return workshop.at([Parent, Child], { configure });
  });
  await all[0].migrate();
  return { bare: workshop.bare, all };
}

test('[M2] a key column and the foreign key to it are renamed', async () => {
  const { bare, all } = await versions(
    (parent, child, target) =>
      parent.key('id', { type: 'int' }) && child.reference('parent' as never, target),
    (parent, child, target) =>
      parent.key('id', { type: 'int', name: 'no' }) && child.reference('owner' as never, target),
  );
  await bare.execute(
    `INSERT INTO parents (id, code) VALUES (4, 'a'); INSERT INTO children (parent_id) VALUES (4)`,
  );
  await all[1].migrate({ renames: { 'children.parent_id': 'owner_id' } });
  await all[1].expectFreshSchema();
  expect(await bare.rows('children', 'owner_id')).toEqual([[4]]);
  await all[1].migrator.down();
  await all[0].expectFreshSchema();
});

test('a natural key gives way to a generated one, which numbers the existing rows', async () => {
  const { bare, all } = await versions(
    (parent) => parent.key('code'),
    (parent) => parent.key('id', { type: 'int' }).index(['code'], { unique: true }),
  );
  await bare.execute(`INSERT INTO parents (code) VALUES ('a'), ('b')`);
  await all[1].migrate();
  await all[1].expectFreshSchema();
  await all[1].save(Object.assign(new Parent(), { code: 'c' }));
  expect(new Set((await bare.rows('parents', 'id')).flat()).size).toBe(3);
  await all[1].migrator.down();
  expect(await bare.rows('parents', 'code')).toEqual([['a'], ['b'], ['c']]);
});

test('the keys of empty tables change to a type that no value converts to', async () => {
  const { all } = await versions(
    ...(['int', 'uuid'] as const).map(
      (type): Shape =>
        (parent, child, target) =>
          parent.key('id', { type }) && child.reference('parent' as never, target),
    ),
  );
  await all[1].migrate({ allowDataLoss: true });
  await all[1].expectFreshSchema();
  await all[1].migrator.down();
  await all[0].expectFreshSchema();
});

test('[M2] two tables swap names', async () => {
  const { bare, all } = await versions(
    ...[
      ['a', 'b'],
      ['b', 'a'],
    ].map(
      ([first, second]): Shape =>
        (parent, child, target) =>
          parent.table(first).key('id', { type: 'int' }) &&
          child.table(second).reference('parent' as never, target),
    ),
  );
  await bare.execute(`INSERT INTO a (id, code) VALUES (4, 'kept'); INSERT INTO b (parent_id) VALUES (4)`);
  await all[1].migrate({ renames: { a: 'b', b: 'a' } });
  await all[1].expectFreshSchema();
  expect(await bare.rows('b', 'code')).toEqual([['kept']]);
  await all[1].migrator.down();
  expect(await bare.rows('b', 'parent_id')).toEqual([[4]]);
});
