import { normalizeDecimal } from './decimal-text';

test.each<[string, number | undefined, string | undefined]>([
  ['12', 2, '12.00'],
  ['12.000', 0, '12'],
  ['.5', 1, '0.5'],
  ['5.', undefined, '5'],
  ['-0.00', 2, '0.00'],
  ['-0.010', undefined, '-0.01'],
  ['100', undefined, '100'],
  ['1.5e3', 1, '1500.0'],
  ['1e-7', undefined, '0.0000001'],
  ['0.001', 2, undefined],
  ['.', 2, undefined],
  ['-', 2, undefined],
  [' 1', 0, undefined],
  ['1\n', 0, undefined],
  ['NaN', 2, undefined],
  ['0x10', 0, undefined],
])('%j at scale %s is %j', (text, scale, expected) => {
  expect(normalizeDecimal(text, scale)).toBe(expected);
});
