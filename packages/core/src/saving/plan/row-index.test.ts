import fc from 'fast-check';
import { PendingValue } from '../../tracking/changes/cell';
import { RowIndex } from './row-index';

test('answers as a map does, whatever values share a slot', () => {
  const pending = Array.from({ length: 40 }, () => new PendingValue(undefined as never, undefined as never));
  const token = fc.oneof(
    fc.constantFrom(...pending),
    fc.constantFrom(...pending).chain(({ id }) => fc.constantFrom(id, -id)),
    fc.integer({ min: -3, max: 20 }),
    fc.integer({ min: 0, max: 8 }).map((step) => step * 2 ** 32),
    fc.constantFrom(0.5, 1.5, 1n, '1', true),
  );
  const agrees = fc.property(fc.array(token), fc.array(token), (held, asked) => {
    const index = new RowIndex(held.length);
    held.forEach((each, row) => index.set(each, row));
    const map = new Map(held.map((each, row) => [each, row]));
    for (const each of [...held, ...asked]) expect(index.get(each)).toBe(map.get(each));
    expect(index.isEmpty).toBe(held.length === 0);
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});
