import type { ColumnOptions, EntityBuilder, ModelBuilder } from '@keyweave/core';
import fc from 'fast-check';
import { make } from '../support';

export type Instance = Record<string, unknown>;
export type Generated = new () => Instance;

const text = fc.string({ maxLength: 6 });

export const SCALARS = {
  int: fc.integer(),
  string: text,
  boolean: fc.boolean(),
  bigint: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  decimal: fc.integer({ min: 0, max: 1e8 }).map((cents) => (cents / 100).toFixed(2)),
  datetime: fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true }),
  bytes: fc.uint8Array({ maxLength: 4 }),
} satisfies Partial<Record<NonNullable<ColumnOptions['type']>, fc.Arbitrary<unknown>>>;

export class Point {
  x = 0;
}

export class Place {
  town = '';
  note: string | null = null;
  point: Point | null = null;
}

export const place = fc
  .record({
    town: text,
    note: fc.option(text),
    point: fc.option(fc.integer().map((x) => make(Point, { x }))),
  })
  .map((values) => make(Place, values));

const member = fc.record({
  shape: fc.constantFrom(
    ...(Object.keys(SCALARS) as (keyof typeof SCALARS)[]),
    ...(['reference', 'reference', 'columns', 'table', 'json', 'jsonList', 'tableList'] as const),
  ),
  nullable: fc.boolean(),
  split: fc.constantFrom(undefined, undefined, 'required', 'optional'),
  target: fc.nat(),
});

const node = fc.record({
  parent: fc.nat(),
  below: fc.constantFrom(undefined, 'tph', 'tpt', 'tpc', 'json'),
  abstract: fc.boolean(),
  ownTable: fc.boolean(),
  guest: fc.constantFrom(undefined, undefined, 'required', 'optional'),
  members: fc.array(member, { maxLength: 4 }),
});

export const hierarchy = fc.record({
  key: fc.constantFrom('generated', 'uuid', 'composite'),
  versioned: fc.boolean(),
  nodes: fc.array(node, { minLength: 1, maxLength: 6, size: 'max' }),
});

type Spec = typeof hierarchy extends fc.Arbitrary<infer Value> ? Value : never;

export interface Member {
  readonly name: string;
  readonly shape: Spec['nodes'][number]['members'][number]['shape'] | 'guest';
  readonly nullable: boolean;
  readonly target?: Generated;
}

export interface Kind {
  readonly entityClass: Generated;
  readonly abstract: boolean;
  /** Inherited ones too. */
  readonly members: readonly Member[];
}

function namedClass(name: string, base: new () => object = class {}): Generated {
  return Object.defineProperty(class extends base {}, 'name', { value: name }) as Generated;
}

/** The classes that a random specification describes, and the fluent calls that map them. */
export function realize({ key, versioned, nodes }: Spec): {
  kinds: Kind[];
  configure: (model: ModelBuilder) => void;
} {
  const parents = nodes.map(({ parent }, index) => (index === 0 ? -1 : parent % index));
  const classes: Generated[] = [];
  for (const [index, parent] of parents.entries()) classes.push(namedClass(`Kind${index}`, classes[parent]));
  const strategyBelow = (index: number): string =>
    index < 0 ? 'tph' : (nodes[index].below ?? strategyBelow(parents[index]));
  const depth = (index: number): number => (index < 0 ? 0 : 1 + depth(parents[index]));
  const isBelow = (index: number, base: number): boolean =>
    index === base || (index > base && isBelow(parents[index], base));

  const isTableless = (index: number): boolean => {
    const children = [...parents.keys()].filter((child) => parents[child] === index);
    if (!nodes[index].abstract || children.length === 0) return false;
    return strategyBelow(index) === 'tpc' || (strategyBelow(index) !== 'tpt' && children.every(isTableless));
  };

  const kinds: Kind[] = [];
  const calls: ((model: ModelBuilder) => void)[] = [];
  for (const [index, { below, ownTable, guest, ...rest }] of nodes.entries()) {
    const entityClass = classes[index];
    const abstract = rest.abstract && parents.includes(index);
    const spread = nodes.some(
      (_, other) => other > index && isBelow(other, index) && strategyBelow(parents[other]) === 'tpc',
    );
    const named = (ownTable || guest) && !isTableless(index);
    // Cousins get equal names for members of equal shape, and so share columns.
    const members = rest.members.map(({ shape, nullable, target, split }, slot) => ({
      name: `${shape}${depth(index)}n${slot}`,
      shape,
      nullable: nullable && shape !== 'tableList',
      target: classes[target % classes.length],
      split: shape === 'table' || shape === 'tableList' ? undefined : split,
    }));
    const guests: Member[] =
      guest && named && !spread
        ? [
            {
              name: `guest${index}`,
              shape: 'guest',
              nullable: guest === 'optional',
              target: namedClass(`Guest${index}`),
            },
          ]
        : [];
    kinds.push({
      entityClass,
      abstract,
      members: [...(kinds[parents[index]]?.members ?? []), ...members, ...guests],
    });

    calls.push((model) => {
      const entity = model.entity(entityClass);
      const keyColumns = (key === 'composite' ? ['a', 'b'] : ['a']).map((part) => `key${index}${part}`);
      if (abstract) entity.abstract();
      if (below)
        entity.inheritance(
          below === 'json' ? 'tph' : below,
          below === 'json' ? { json: `details${index}` } : {},
        );
      if (named) entity.table(`table${index}`, { keyColumns });
      for (const each of members) mapMember(entity, each, `${each.name}_of${index}`.toLowerCase());
      for (const row of ['required', 'optional']) {
        const moved = members.filter(({ split }) => split === row).map(({ name }) => name);
        if (moved.length > 0) entity.splitTable(`${row}${index}`, moved, { optional: row === 'optional' });
      }
      for (const { name, nullable, target } of guests) {
        entity.reference(name, () => target!, { nullable });
        model
          .entity(target!)
          .table(`table${index}`)
          .key('host')
          .reference('host', () => entityClass)
          .column('mark', { type: 'string' });
      }
    });
  }

  return {
    kinds,
    configure(model) {
      model
        .shape(Place)
        .column('note', { type: 'string', nullable: true })
        .owned('point', () => Point, { nullable: true });
      const root = model.entity(classes[0]).column('serial', { type: 'int' });
      if (key === 'composite')
        root
          .key('tenant', 'code')
          .column('tenant', { type: 'int' })
          .column('code', { type: 'string', length: 20 });
      else root.key('id', { type: key === 'uuid' ? 'uuid' : 'int' });
      if (versioned) root.rowVersion('version').column('version', { type: 'int' });
      for (const call of calls) call(model);
    },
  };
}

function mapMember(
  entity: EntityBuilder<Instance>,
  { name, shape, nullable, target }: Member,
  table: string,
): void {
  if (shape === 'reference') entity.reference(name, () => target!, { nullable }).inverseProperty(name, null);
  else if (shape in SCALARS) entity.column(name, { type: shape as keyof typeof SCALARS, nullable });
  else {
    const storage = shape.startsWith('table') ? { table } : { json: shape.startsWith('json') };
    entity.owned(name, () => Place, { nullable, array: shape.endsWith('List'), ...storage });
  }
}
