import { createCodec } from './create-codec';
import { documentCodec } from './document-codec';

class Stop {
  at = new Date(0);
}

class Route {
  name = 'unnamed';
  cost: bigint | null = null;
  stops: Stop[] = [];
}

const stops = documentCodec({
  list: true,
  create: () => new Stop(),
  members: [{ name: 'at', jsonKey: 'at', nullable: false, codec: createCodec({ kind: 'datetime' }) }],
});
const codec = documentCodec({
  list: false,
  create: () => new Route(),
  ignoredMembers: new Set(['cache']),
  members: [
    { name: 'name', jsonKey: 'route "name"', nullable: false, codec: createCodec({ kind: 'string' }) },
    { name: 'cost', jsonKey: '__proto__', nullable: true, codec: createCodec({ kind: 'bigint' }) },
    { name: 'stops', jsonKey: 'stops', nullable: false, codec: stops },
  ],
});
const route = () => Object.assign(new Route(), { name: 'A', cost: 2n ** 60n, stops: [new Stop()] });

test('writes members in their JSON forms, and reads them into their classes', () => {
  const stored = codec.write(route());
  expect(stored).toBe(
    '{"route \\"name\\"":"A","__proto__":"1152921504606846976","stops":[{"at":"1970-01-01T00:00:00.000Z"}]}',
  );
  expect(codec.read(stored)).toStrictEqual(route());
});

test('finds a change at any depth', () => {
  const stored = codec.write(route());
  const value = codec.read(stored) as Route;
  expect(codec.same(value, stored)).toBe(true);
  value.stops[0].at.setTime(1);
  expect(codec.same(value, stored)).toBe(false);
});

test('names the member that does not fit', () => {
  expect(codec.problem({ ...route(), stops: [{ at: 1 }] })).toBe(
    "has a member 'stops' that has an element at index 0 that has a member 'at' that must be a valid Date",
  );
  expect(codec.problem({ ...route(), name: null })).toBe("has a member 'name' that must have a value");
  expect(codec.problem([])).toBe('must be an object');
});

test('an unknown member is a change and a problem, unless it is ignored', () => {
  const stored = codec.write(route());
  expect(codec.problem({ ...route(), colour: 'red' })).toMatch(/'colour' .* @NotMapped/);
  expect(codec.same({ ...route(), colour: 'red' }, stored)).toBe(false);
  expect(codec.problem({ ...route(), cache: 1 })).toBeUndefined();
});

test('a document from before a member was added reads with its initial value, and is unchanged', () => {
  expect(codec.read('{}')).toStrictEqual(new Route());
  expect(codec.same(codec.read('{}'), '{}')).toBe(true);
});

test('keys that the class does not map survive a rewrite, and are only data', () => {
  const [stop] = stops.read('[{"at":"2026-01-01T00:00:00.000Z","__proto__":{"admin":true}}]') as Stop[];
  expect(stop).toStrictEqual(Object.assign(new Stop(), { at: new Date('2026-01-01') }));
  stop.at = new Date(0);
  expect(stops.write([stop])).toBe('[{"at":"1970-01-01T00:00:00.000Z","__proto__":{"admin":true}}]');
});
