import fc from 'fast-check';
import { compare, divide, formatDecimal, parseDecimal, rescale, sortKey } from './decimal-math';

const decimal = fc.record({
  units: fc.oneof(fc.bigInt(-200n, 200n), fc.bigInt(-(10n ** 40n), 10n ** 40n)),
  scale: fc.nat(6),
});

test('text reads back, and sort keys are in the order of the numbers', () => {
  fc.assert(
    fc.property(decimal, decimal, (a, b) => {
      expect(parseDecimal(formatDecimal(a))).toEqual(a);
      const [left, right] = [sortKey(a), sortKey(b)];
      expect(left === right ? 0 : left < right ? -1 : 1).toBe(compare(a, b));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('rounds half away from zero', () => {
  const rounded = ['0.125', '-0.125', '0.124', '-0.004'].map((text) =>
    formatDecimal(rescale(parseDecimal(text), 2)),
  );
  expect(rounded).toEqual(['0.13', '-0.13', '0.12', '0.00']);
  expect(divide(parseDecimal('-2.0'), parseDecimal(3n), 3)).toEqual({ units: -667n, scale: 3 });
});

test('reads the numbers of a column with numeric affinity', () => {
  expect([1e-7, 4.99, 5n].map((value) => formatDecimal(parseDecimal(value)))).toEqual([
    '0.0000001',
    '4.99',
    '5',
  ]);
});
