import { Column, Key, Owned, Reference, type Related } from '../conventions/public';
import { buildModel } from '../conventions/build-model';
import { interpretedMapper, mapperOf } from './object-mapper';

class Place {
  town = '';
}
class Visit {
  @Key() id = 0;
  'odd "name"\\' = '';
  @Column({ type: 'datetime', nullable: true }) at: Date | null = null;
  @Reference(() => Visit, { nullable: true }) previous?: Related<Visit> | null = null;
}
class Trip {
  @Key() id = 0;
  @Owned(() => Place, { nullable: true }) end: Place | null = new Place();
}

const typeOf = (entityClass: new () => object) =>
  buildModel({ entities: [entityClass] }).findType(entityClass)!;

describe.each([
  ['compiled', mapperOf],
  ['interpreted', interpretedMapper],
])('the %s mapper', (_, mapperFor) => {
  test('makes an object from a snapshot, and finds what then changes', () => {
    const type = typeOf(Visit);
    const stored: Record<string, string | number> = { id: 1, 'odd "name"\\': 'x', at: 5000 };
    const snapshot = type.properties.map(({ name }) => stored[name] ?? null);
    const mapper = mapperFor(type);
    const visit = mapper.materialize(snapshot) as Visit;
    expect(visit).toStrictEqual(
      Object.assign(new Visit(), stored, { at: new Date(5000), previous: undefined }),
    );
    expect([mapper.differs(visit, snapshot), mapper.strangers(visit)]).toEqual([false, []]);

    visit.at!.setTime(6000);
    Object.assign(visit, { mood: 'fine' });
    expect([mapper.differs(visit, snapshot), mapper.strangers(visit)]).toEqual([true, ['mood']]);
    expect(mapper.read(visit)).toContain(visit.at);
  });

  test('tells an absent owned value from a present one', () => {
    const mapper = mapperFor(typeOf(Trip));
    expect(mapper.materialize([1, null])).toEqual({ id: 1, end: null });
    expect(mapper.materialize([1, 'Hull'])).toEqual({ id: 1, end: { town: 'Hull' } });
    expect(mapper.differs({ id: 1, end: null }, [1, 'Hull'])).toBe(true);
  });
});

test('where generating code is forbidden, the interpreted mapper serves', () => {
  const type = typeOf(Trip);
  const forbidden = jest.spyOn(globalThis, 'Function').mockImplementation(() => {
    throw new EvalError('Code generation from strings disallowed for this context');
  });
  try {
    expect(mapperOf(type).materialize([1, 'Hull'])).toEqual({ id: 1, end: { town: 'Hull' } });
    expect(forbidden).toHaveBeenCalledTimes(1);
  } finally {
    forbidden.mockRestore();
  }
});
