import fc from 'fast-check';
import { datetimeFromText, datetimeToIso, datetimeToText } from './temporal-text';

const DAY = 86_400_000;
const FIRST = Date.parse('0001-01-01T00:00:00Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');

test('agrees with Date on any instant', () => {
  fc.assert(
    fc.property(fc.integer({ min: FIRST, max: LAST }), (time) => {
      expect(datetimeToIso(time)).toBe(new Date(time).toISOString());
      expect(datetimeFromText(datetimeToIso(time))).toBe(time);
      expect(datetimeFromText(datetimeToText(time))).toBe(time);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('agrees with Date on every day of a 400-year cycle', () => {
  const wrong: string[] = [];
  for (let time = Date.UTC(1900, 0); time < Date.UTC(2301, 0); time += DAY) {
    const text = new Date(time).toISOString();
    if (datetimeToIso(time) !== text || datetimeFromText(text) !== time) wrong.push(text);
  }
  expect(wrong).toEqual([]);
});

test.each([
  ['2026-03-08', '2026-03-08T00:00:00.000Z'],
  ['2026-03-08 02:30', '2026-03-08T02:30:00.000Z'],
  ['2026-03-08 02:30:00.5+00', '2026-03-08T02:30:00.500Z'],
  ['2026-03-08 02:30:00-0530', '2026-03-08T08:00:00.000Z'],
  ['1883-01-01 00:00:00-04:56:02', '1883-01-01T04:56:02.000Z'],
  ['2026-03-08 02:30:00.123000', '2026-03-08T02:30:00.123Z'],
  ['2026-03-08 02:30:00.05', '2026-03-08T02:30:00.050Z'],
  ['2026-03-08 02:30:00.000001', '2026-03-08T02:30:00.000001Z'],
  ['2026-03-08 02:30:00.123450+01', '2026-03-08T01:30:00.12345Z'],
])('reads %s', (text, iso) => {
  expect(datetimeToIso(datetimeFromText(text))).toBe(iso);
});

test.each([
  '',
  'infinity',
  '0000-00-00 00:00:00',
  '2026-02-30 00:00:00',
  '2026-01-01 24:00:00',
  '0044-03-15 12:00:00+00 BC',
])('refuses %j', (text) => {
  expect(() => datetimeFromText(text)).toThrow(expect.objectContaining({ code: 'unreadableValue' }));
});
