import { uuidV7 } from './uuid';

afterEach(() => jest.restoreAllMocks());

test('holds the time, the version and the variant', () => {
  const now = Date.now() + 1000;
  jest.spyOn(Date, 'now').mockReturnValue(now);
  const id = uuidV7();
  expect(id).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  expect(parseInt(id.replace('-', '').slice(0, 12), 16)).toBe(now);
});

test('ascends while the clock stands still or steps back', () => {
  const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now());
  const ids = Array.from({ length: 10_000 }, uuidV7);
  clock.mockReturnValue(0);
  ids.push(uuidV7());
  expect([...new Set(ids)].sort()).toEqual(ids);
});
