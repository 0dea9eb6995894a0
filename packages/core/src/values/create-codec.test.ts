import fc from 'fast-check';
import { createCodec } from './create-codec';
import { jsonToStored, storedToJson, storedToJsonText } from './json-form';
import type { ValueType } from './value-type';

const seeded = { seed: 20260308, numRuns: 200 };
const text = fc.string({ unit: 'binary' }).map((value) => value.replaceAll('\0', ''));
const instant = fc.date({
  min: new Date('0001-01-01T00:00:00Z'),
  max: new Date('9999-12-31T23:59:59.999Z'),
  noInvalidDate: true,
});
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const decimal = fc.bigInt(1n - 10n ** 30n, 10n ** 30n - 1n).map((units) => {
  const digits = String(units < 0n ? -units : units).padStart(5, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -4)}.${digits.slice(-4)}`;
});
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    text,
    double,
    fc.boolean(),
    fc.array(fc.option(tie('json')), { maxLength: 4 }),
    fc.dictionary(text, tie('json'), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

const VALID: [ValueType, fc.Arbitrary<unknown>][] = [
  [{ kind: 'string' }, text],
  [{ kind: 'smallint' }, fc.integer({ min: -32768, max: 32767 })],
  [{ kind: 'int' }, fc.integer()],
  [{ kind: 'long' }, fc.maxSafeInteger()],
  [{ kind: 'bigint' }, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  [{ kind: 'double' }, double],
  [{ kind: 'decimal', precision: 30, scale: 4 }, decimal],
  [{ kind: 'boolean' }, fc.boolean()],
  [{ kind: 'datetime' }, instant],
  [{ kind: 'date' }, instant.map((date) => date.toISOString().slice(0, 10))],
  [
    { kind: 'time' },
    instant.map((date) =>
      date
        .toISOString()
        .slice(11, 23)
        .replace(/\.?0{1,3}$/, ''),
    ),
  ],
  [{ kind: 'uuid' }, fc.uuid()],
  [{ kind: 'bytes' }, fc.uint8Array()],
  [{ kind: 'json' }, json],
];

describe.each(VALID)('%j', (scalar, scalars) => {
  test.each([false, true])('reads back what it wrote, also through JSON (list: %s)', (array) => {
    const type = { ...scalar, array };
    const codec = createCodec(type);
    fc.assert(
      fc.property(array ? fc.array(scalars) : scalars, (value) => {
        expect(codec.problem(value)).toBeUndefined();
        const stored = codec.write(value);
        expect(codec.read(stored)).toEqual(value);
        expect(codec.same(value, stored)).toBe(true);
        expect(jsonToStored(type, storedToJson(type, stored))).toBe(stored);
        expect(jsonToStored(type, JSON.parse(storedToJsonText(type, stored)))).toBe(stored);
        if (codec.plain) expect(stored).toBe(value);
      }),
      seeded,
    );
  });

  test('tells different values apart, and takes any value without an error', () => {
    const codec = createCodec(scalar);
    fc.assert(
      fc.property(scalars, scalars, fc.anything({ withBigInt: true, withDate: true }), (a, b, anything) => {
        expect(codec.same(a, codec.write(b))).toBe(codec.write(a) === codec.write(b));
        if (codec.problem(anything)) expect(codec.same(anything, codec.write(a))).toBe(false);
      }),
      seeded,
    );
  });
});

const circular: Record<string, unknown> = {};
circular.self = circular;

test.each<[ValueType, unknown, RegExp]>([
  [{ kind: 'int' }, 1.5, /whole number/],
  [{ kind: 'int' }, '1', /whole number/],
  [{ kind: 'int' }, 2 ** 31, /between .* 'long'/],
  [{ kind: 'smallint' }, -32769, /between/],
  [{ kind: 'long' }, 2 ** 53, /between .* 'bigint'/],
  [{ kind: 'bigint' }, 2n ** 63n, /between/],
  [{ kind: 'bigint' }, 1, /bigint/],
  [{ kind: 'double' }, NaN, /finite/],
  [{ kind: 'double' }, Infinity, /finite/],
  [{ kind: 'decimal', precision: 5, scale: 2 }, '1.005', /at most 2 decimal places/],
  [{ kind: 'decimal', precision: 5, scale: 2 }, '-1000', /at most 3 digits/],
  [{ kind: 'decimal', precision: 5, scale: 2 }, 1.5, /in a string/],
  [{ kind: 'decimal', precision: 5, scale: 2 }, '1,5', /in a string/],
  [{ kind: 'decimal', precision: 5, scale: 2 }, '', /in a string/],
  [{ kind: 'string' }, 'a\0b', /NUL/],
  [{ kind: 'string' }, 'a\ud83d', /surrogate/],
  [{ kind: 'string', length: 2 }, 'abc', /at most 2/],
  [{ kind: 'string', values: ['a', 'b'] }, 'A', /one of 'a', 'b'/],
  [{ kind: 'boolean' }, 1, /true or false/],
  [{ kind: 'datetime' }, new Date(NaN), /valid Date/],
  [{ kind: 'datetime' }, '2026-03-08T00:00:00Z', /valid Date/],
  [{ kind: 'datetime' }, new Date('+010000-01-01T00:00:00Z'), /years/],
  [{ kind: 'date' }, '2026-02-29', /real date/],
  [{ kind: 'date' }, '0000-01-01', /real date/],
  [{ kind: 'time' }, '24:00:00', /time of day/],
  [{ kind: 'time' }, '01:00:00.1234567', /time of day/],
  [{ kind: 'uuid' }, '0'.repeat(32), /UUID/],
  [{ kind: 'bytes' }, [1], /Uint8Array/],
  [{ kind: 'bytes', length: 1 }, Uint8Array.of(1, 2), /at most 1/],
  [{ kind: 'json' }, { at: new Date(0) }, /plain objects/],
  [{ kind: 'json' }, new Map(), /plain objects/],
  [{ kind: 'json' }, [undefined], /plain objects/],
  [{ kind: 'json' }, { big: 1n }, /plain objects/],
  [{ kind: 'json' }, [NaN], /finite/],
  [{ kind: 'json' }, { '\0': 1 }, /NUL/],
  [{ kind: 'json' }, circular, /itself/],
  [{ kind: 'int', array: true }, 1, /array/],
  [{ kind: 'int', array: true }, [1, null], /index 1 that must have a value/],
  [{ kind: 'string', array: true, values: ['a'] }, ['b'], /index 0 that must be one of/],
])('refuses bad value %# for %j', (type, value, problem) => {
  expect(createCodec(type).problem(value)).toMatch(problem);
});

test.each<[ValueType, string, string]>([
  [{ kind: 'decimal', precision: 5, scale: 2 }, '1.5', '1.50'],
  [{ kind: 'decimal', precision: 5, scale: 2 }, '+007.5000', '7.50'],
  [{ kind: 'decimal', precision: 2, scale: 2 }, '-0.0', '0.00'],
  [{ kind: 'decimal' }, '1.500', '1.5'],
  [{ kind: 'time' }, '02:30', '02:30:00'],
  [{ kind: 'time' }, '02:30:00.500', '02:30:00.5'],
  [{ kind: 'uuid' }, 'ABCDEF00-0000-7000-8000-000000000000', 'abcdef00-0000-7000-8000-000000000000'],
])('stores %j %s as %s, and sees no change in it', (type, value, stored) => {
  const codec = createCodec(type);
  expect([codec.problem(value), codec.write(value), codec.same(value, stored)]).toEqual([
    undefined,
    stored,
    true,
  ]);
});

test('counts length in code points', () => {
  const codec = createCodec({ kind: 'string', length: 2 }, { minLength: 2 });
  expect(codec.problem('😀😀')).toBeUndefined();
  expect(codec.problem('😀')).toMatch(/at least 2/);
  expect(codec.problem('😀😀a')).toMatch(/at most 2/);
});

test('a required string is not empty', () => {
  expect(createCodec({ kind: 'string' }, { required: true }).problem('')).toMatch(/empty/);
});

test('JSON is the same whatever a database did to its spacing and order', () => {
  const codec = createCodec({ kind: 'json' });
  expect(codec.same({ b: [1], a: 2, c: undefined }, '{"a": 2.0, "b": [1]}')).toBe(true);
  expect(codec.same({ a: new Date(0) }, JSON.stringify({ a: new Date(0) }))).toBe(false);
});

test('an instant stored more finely than a Date is unchanged by being read', () => {
  const codec = createCodec({ kind: 'datetime' });
  const stored = '1969-12-31T23:59:59.999999Z';
  expect(codec.read(stored)).toEqual(new Date(-1));
  expect(codec.same(new Date(-1), stored)).toBe(true);
});

describe('a converter', () => {
  const url = { toDatabase: (value: URL) => value.href, fromDatabase: (value: string) => new URL(value) };
  const codec = createCodec({ kind: 'string', length: 20 }, { converter: url });

  test('is applied both ways, and its result is checked', () => {
    expect(codec.write(new URL('a:b'))).toBe('a:b');
    expect(codec.read('a:b')).toEqual(new URL('a:b'));
    expect(codec.problem(new URL(`a:${'b'.repeat(20)}`))).toMatch(/converted .* at most 20/);
    expect(codec.problem(5)).toMatch(/converted .* not be null/);
  });

  test('that respells what it reads makes no change', () => {
    expect(codec.same(codec.read('A:b'), 'A:b')).toBe(true);
    expect(codec.same(new URL('a:c'), 'A:b')).toBe(false);
  });

  test('that never writes the same text twice makes no change', () => {
    let salt = 0;
    const salted = createCodec(
      { kind: 'string' },
      {
        converter: {
          toDatabase: (value) => `${salt++}:${value}`,
          fromDatabase: (value: string) => value.split(':')[1],
        },
      },
    );
    const stored = salted.write('a');
    expect([salted.same('a', stored), salted.same('b', stored)]).toEqual([true, false]);
  });
});

test.each<[ValueType, unknown]>([
  [{ kind: 'int' }, '1'],
  [{ kind: 'bigint' }, 2 ** 60],
  [{ kind: 'decimal', scale: 1 }, '0.55'],
  [{ kind: 'bytes' }, 'abc'],
  [{ kind: 'string', array: true }, 'a'],
])('JSON that is not of the type %j is an error', (type, value) => {
  expect(() => jsonToStored(type, value)).toThrow(expect.objectContaining({ code: 'unreadableValue' }));
});
