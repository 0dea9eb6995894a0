// Random expressions, each of which can be built on a stand-in and worked out on an object.
import fc from 'fast-check';
import { type EntityName, type Kind, Manager, POOLS, SHAPES } from './company';

// A term is put together at run time, so the compiler cannot know its type.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Loose = any;

export interface Term {
  /** As it would be written, to follow the name of a row. */
  readonly text: string;
  readonly build: (standIn: Loose) => Loose;
  readonly evaluate: (row: Loose) => Loose;
}

export const KINDS = Object.keys(POOLS) as Kind[];

const cents = (decimal: string) => BigInt(decimal.replace('.', ''));

function fromCents(units: bigint): string {
  const digits = String(units < 0n ? -units : units).padStart(3, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** Null is the smallest value, and text goes by code point. */
export function compare(kind: Kind, left: Loose, right: Loose): number {
  if (left === null || right === null) return Number(left !== null) - Number(right !== null);
  if (kind === 'string' || kind === 'bytes') return Buffer.compare(Buffer.from(left), Buffer.from(right));
  const [a, b] = kind === 'decimal' ? [cents(left), cents(right)] : [left, right];
  return Number(a > b) - Number(a < b);
}

function constant(value: unknown): Term {
  return { text: fc.stringify(value), build: () => value, evaluate: () => value };
}

function member(path: string): Term {
  const follow = (start: Loose) => path.split('.').reduce((value, name) => value?.[name] ?? null, start);
  return { text: `x.${path}`, build: follow, evaluate: follow };
}

function call(target: Term, name: string, operands: Term[], compute: (...values: Loose[]) => unknown): Term {
  return {
    text: `${target.text}.${name}(${operands.map(({ text }) => text).join(', ')})`,
    build: (standIn) => target.build(standIn)[name](...operands.map(({ build }) => build(standIn))),
    evaluate: (row) => compute(...[target, ...operands].map(({ evaluate }) => evaluate(row))),
  };
}

function lambda({ text, build, evaluate }: Term): Term {
  return { text: `(x) => ${text}`, build: () => build, evaluate: () => evaluate };
}

/** Gives `otherwise` when an operand is null. */
function strict(compute: (...values: Loose[]) => unknown, otherwise: unknown = null) {
  return (...values: Loose[]) => (values.includes(null) ? otherwise : compute(...values));
}

/** The entity itself and what one or two references reach, each with the start of its paths. */
function reachable(entity: EntityName, steps = 2): [string, EntityName][] {
  const onward = Object.entries(steps > 0 ? SHAPES[entity].references : {}).flatMap(([name, target]) =>
    reachable(target, steps - 1).map(([path, last]): [string, EntityName] => [`${name}.${path}`, last]),
  );
  return [['', entity], ...onward];
}

function members<T>(entity: EntityName, of: (name: EntityName) => Record<string, T>): [string, T][] {
  return reachable(entity).flatMap(([start, name]) =>
    Object.entries(of(name)).map(([path, value]): [string, T] => [start + path, value]),
  );
}

const valueOf = (kind: Kind) => fc.constantFrom<unknown>(...POOLS[kind]);

/** Builds each arbitrary once, when it is first drawn from. */
function cached<A extends unknown[]>(create: (...parameters: A) => fc.Arbitrary<Term>) {
  const made = new Map<string, fc.Arbitrary<Term>>();
  return (...parameters: A): fc.Arbitrary<Term> =>
    fc
      .constant(parameters.join())
      .chain((key) => made.get(key) ?? made.set(key, create(...parameters)).get(key)!);
}

function scalarPaths(entity: EntityName, kind: Kind): string[] {
  return members(entity, (name) => SHAPES[name].scalars)
    .filter(([, declared]) => declared.replace('?', '') === kind)
    .map(([path]) => path);
}

/** The kinds that an entity has values of, without going through a collection. */
export const kindsOf = (entity: EntityName) => KINDS.filter((kind) => scalarPaths(entity, kind).length > 0);

/** A collection, perhaps filtered, and something made of it. Behind an absent reference it is empty. */
function overCollection(
  entity: EntityName,
  depth: number,
  finish: (rows: Term, element: EntityName) => fc.Arbitrary<Term>,
): fc.Arbitrary<Term> {
  return fc.constantFrom(...members(entity, (name) => SHAPES[name].collections)).chain(([path, element]) => {
    const all = { ...member(path), evaluate: (row: Loose) => member(path).evaluate(row) ?? [] };
    const filtered = condition(element, depth - 1).map((test) =>
      call(all, 'where', [lambda(test)], (rows, keep) => rows.filter(keep)),
    );
    return fc.oneof(fc.constant(all), filtered).chain((rows) => finish(rows, element));
  });
}

function aggregate(rows: Term, element: EntityName, kind: Kind): fc.Arbitrary<Term> {
  const count = call(rows, 'count', [], (items) => items.length);
  const sorted = (items: Loose[], read: Loose) =>
    items
      .map(read)
      .filter((value) => value !== null)
      .sort((a, b) => compare(kind, a, b));
  const sum = (values: Loose[]) =>
    kind === 'int'
      ? values.reduce((total, value) => total + value, 0)
      : fromCents(values.reduce((total, value) => total + cents(value), 0n));
  const terms = scalarPaths(element, kind).flatMap((path) => {
    const selector = [lambda(member(path))];
    return [
      call(rows, 'min', selector, (items, read) => sorted(items, read)[0] ?? null),
      call(rows, 'max', selector, (items, read) => sorted(items, read).at(-1) ?? null),
      ...(kind === 'int' || kind === 'decimal'
        ? [call(rows, 'sum', selector, (items, read) => sum(sorted(items, read)))]
        : []),
    ];
  });
  if (kind === 'int')
    return terms.length > 0 ? fc.oneof(fc.constant(count), fc.constantFrom(...terms)) : fc.constant(count);
  return terms.length > 0 ? fc.constantFrom(...terms) : fc.constant(undefined as never);
}

const LEVEL: Term = {
  text: 'x.as(Manager).level',
  build: (person) => person.as(Manager).level,
  evaluate: (person) => person.level ?? null,
};

const IS_MANAGER: Term = {
  text: 'x.is(Manager)',
  build: (person) => person.is(Manager),
  evaluate: (person) => person instanceof Manager,
};

export const value = cached((entity: EntityName, kind: Kind, depth: number): fc.Arbitrary<Term> => {
  const columns = scalarPaths(entity, kind).map(member);
  const column = fc.constantFrom(...columns, ...(entity === 'Person' && kind === 'int' ? [LEVEL] : []));
  if (depth <= 0) return column;
  const inner = value(entity, kind, depth - 1);
  const operand = fc.oneof(valueOf(kind).map(constant), inner);
  const unary = (name: string, compute: Loose, of = inner) =>
    of.map((a) => call(a, name, [], strict(compute)));
  const binary = (name: string, compute: Loose, right = operand) =>
    fc.tuple(inner, right).map(([a, b]) => call(a, name, [b], strict(compute)));
  const small = fc.integer({ min: -3, max: 3 }).map(constant);
  const computed: Partial<Record<Kind, fc.Arbitrary<Term>[]>> = {
    string: [
      unary('lower', (a: string) => a.toLowerCase()),
      unary('upper', (a: string) => a.toUpperCase()),
      binary('concat', (a: string, b: string) => a + b),
    ],
    int: [
      unary('length', (a: string) => [...a].length, value(entity, 'string', depth - 1)),
      binary('add', (a: number, b: number) => a + b),
      binary('multiply', (a: number, b: number) => a * b + 0, small),
      binary('divide', (a: number, b: number) => (b === 0 ? null : Math.trunc(a / b) + 0)),
      binary('modulo', (a: number, b: number) => (b === 0 ? null : (a % b) + 0)),
    ],
    bigint: [binary('subtract', (a: bigint, b: bigint) => a - b)],
    double: [binary('add', (a: number, b: number) => a + b)],
    decimal: [
      binary('subtract', (a: string, b: string) => fromCents(cents(a) - cents(b))),
      binary('multiply', (a: string, b: number) => fromCents(cents(a) * BigInt(b)), small),
    ],
    boolean: [condition(entity, depth - 1)],
  };
  return fc.oneof(
    { arbitrary: column, weight: 4 },
    fc.tuple(inner, operand).map(([a, b]) => call(a, 'coalesce', [b], (first, second) => first ?? second)),
    overCollection(entity, depth, (rows, element) => aggregate(rows, element, kind)).map(
      (term) => term ?? columns[0],
    ),
    ...(computed[kind] ?? []),
  );
});

const ORDER_TESTS: Record<string, (order: number) => boolean> = {
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
};

function like(text: string, pattern: string): boolean {
  const source = pattern.replace(/\\(.)|./gsu, (character, escaped) => {
    if (character === '%' || character === '_') return character === '%' ? '.*' : '.';
    return `\\u{${(escaped ?? character).codePointAt(0).toString(16)}}`;
  });
  return new RegExp(`^${source}$`, 'su').test(text);
}

const TEXT_TESTS: Record<string, (text: string, part: string) => boolean> = {
  startsWith: (text, part) => text.startsWith(part),
  endsWith: (text, part) => text.endsWith(part),
  contains: (text, part) => text.includes(part),
  like,
};

function comparison(entity: EntityName, kind: Kind, depth: number): fc.Arbitrary<Term> {
  const subject = value(entity, kind, depth);
  const operand = fc.oneof({ arbitrary: valueOf(kind).map(constant), weight: 2 }, subject);
  const same = (a: unknown, b: unknown) => compare(kind, a, b) === 0;
  const test = (name: string, operands: fc.Arbitrary<Term>[], compute: (...values: Loose[]) => unknown) =>
    fc.tuple(subject, ...operands).map(([first, ...rest]) => call(first, name, rest, compute));
  const orNull = fc.option(operand, { nil: constant(null) });
  const list = fc.array(fc.option(valueOf(kind)), { maxLength: 4 }).map(constant);
  const within = (a: unknown, low: unknown, high: unknown) =>
    compare(kind, a, low) >= 0 && compare(kind, a, high) <= 0;
  return fc.oneof(
    test('eq', [orNull], same),
    test('ne', [orNull], (a, b) => !same(a, b)),
    test('in', [list], (a, items) => items.some((item: unknown) => same(a, item))),
    test('between', [operand, operand], strict(within, false)),
    test('isNull', [], (a) => a === null),
    test('isNotNull', [], (a) => a !== null),
    ...Object.entries(ORDER_TESTS).map(([name, holds]) =>
      test(
        name,
        [operand],
        strict((a, b) => holds(compare(kind, a, b)), false),
      ),
    ),
    ...Object.entries(kind === 'string' ? TEXT_TESTS : {}).map(([name, holds]) => ({
      arbitrary: test(name, [operand], strict(holds, false)),
      weight: 2,
    })),
  );
}

export const condition = cached((entity: EntityName, depth: number): fc.Arbitrary<Term> => {
  const compared = fc.oneof(
    ...['string' as const, ...kindsOf(entity)].map((kind) => comparison(entity, kind, depth)),
  );
  const absences = members(entity, (name) => SHAPES[name].references).map(([path]) =>
    call(member(path), 'isNull', [], (target) => target === null),
  );
  const simple =
    entity === 'Person'
      ? fc.oneof({ arbitrary: compared, weight: 8 }, fc.constantFrom(IS_MANAGER, ...absences))
      : compared;
  if (depth <= 0) return simple;
  const inner = condition(entity, depth - 1);
  const quantified = (name: string, method: 'some' | 'every') =>
    overCollection(entity, depth, (rows, element) =>
      condition(element, depth - 1).map((test) =>
        call(rows, name, [lambda(test)], (items, holds) => items[method](holds)),
      ),
    );
  return fc.oneof(
    { arbitrary: simple, weight: 3 },
    fc.tuple(inner, inner).map(([a, b]) => call(a, 'and', [b], (left, right) => left && right)),
    fc.tuple(inner, inner).map(([a, b]) => call(a, 'or', [b], (left, right) => left || right)),
    inner.map((a) => call(a, 'not', [], (holds) => !holds)),
    quantified('any', 'some'),
    quantified('all', 'every'),
  );
});
