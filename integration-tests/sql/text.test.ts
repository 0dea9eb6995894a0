import { tree } from '@keyweave/core/driver';
import { openTable, outputs } from './workbench';

const TEXTS = [
  '',
  'a',
  'A',
  'a ',
  'ab',
  'aB',
  'a😀',
  '😀a',
  'a%',
  'a_',
  'a\\',
  'a\\b',
  '%',
  '_',
  '*',
  '?',
  '[a]',
  "'",
  '$1',
  'é',
  'e',
  'a\nb',
];
const text = (value: string) => tree.parameter(value, tree.STRING);

test.each(['startsWith', 'endsWith', 'contains'] as const)(
  '%s takes every character as text',
  async (mode) => {
    const index = { name: 'ix_value', columns: ['value'], unique: false };
    const { bench, table, t, from } = await openTable(
      { value: { kind: 'string', length: 10 } },
      [...TEXTS.map((value) => [value]), [null]],
      { indexes: [index] },
    );
    const expected = (part: string) =>
      TEXTS.flatMap((value, id) => (value[mode === 'contains' ? 'includes' : mode](part) ? [id] : []));
    for (const [id, part] of TEXTS.entries()) {
      const other = tree.subquery(
        tree.select({
          columns: outputs(tree.column('o', table.columns[1])),
          from: tree.table(table, 'o'),
          where: tree.equals(tree.column('o', table.columns[0]), tree.parameter(id, tree.INT)),
        }),
      );
      for (const pattern of [text(part), tree.literal(part, tree.STRING), other]) {
        expect([part, await bench.ids(table, tree.match(mode, t.value, pattern))]).toEqual([
          part,
          expected(part),
        ]);
      }
      // With no order asked for, the index alone can answer.
      const where = tree.match(mode, t.value, text(part));
      expect(await bench.read(tree.select({ columns: outputs(tree.count()), from, where }))).toEqual([
        [expected(part).length],
      ]);
    }
  },
);

test.each([
  ['a_', ['a ', 'ab', 'aB', 'a😀', 'a%', 'a_', 'a\\']],
  ['a\\_', ['a_']],
  ['%\\%', ['a%', '%']],
  ['a\\\\%', ['a\\', 'a\\b']],
  ['a\\', ['a\\']],
  ['A%', ['A']],
  ['a_b', ['a\\b', 'a\nb']],
  ['[a]', ['[a]']],
  ['*', ['*']],
  ['a', ['a']],
])('like %j', async (pattern, expected) => {
  const { bench, table, t } = await openTable(
    { value: { kind: 'string', length: 10 }, pattern: tree.STRING },
    TEXTS.map((value) => [value, pattern]),
    { indexes: [{ name: 'ix_value', columns: ['value'], unique: false }] },
  );
  const matches = async (operand: tree.Expression) =>
    (await bench.rows(table, [t.value], tree.match('like', t.value, operand))).flat();
  expect(await matches(text(pattern))).toEqual(expected);
  expect(await matches(t.pattern)).toEqual(expected);
});

test('letter case, length and concatenation are those of JavaScript, by code point', async () => {
  const texts = ['Émile ', 'Straße', 'İstanbul ı', 'ΟΔΟΣ ΣΑ', 'Ёж', '𐐀𐐨😀', 'ÿµǅ', ''];
  const { bench, table, t } = await openTable({ value: tree.STRING }, [
    ...texts.map((value) => [value]),
    [null],
  ]);
  const joined = tree.concat([text('<'), t.value, text('>')]);
  expect(
    await bench.rows(table, [tree.lower(t.value), tree.upper(t.value), tree.length(t.value), joined]),
  ).toEqual([
    ...texts.map((value) => [value.toLowerCase(), value.toUpperCase(), [...value].length, `<${value}>`]),
    [null, null, null, null],
  ]);
  expect(await bench.ids(table, tree.equals(tree.lower(t.value), tree.lower(text('ÉMILE '))))).toEqual([0]);
  expect(await bench.ids(table, tree.equals(tree.lower(t.value), text('emile ')))).toEqual([]);
  expect(await bench.ids(table, tree.equals(tree.upper(t.value), text('ÉMILE')))).toEqual([]);
  expect(await bench.ids(table, tree.equals(text('a'), text('A')))).toEqual([]);
  expect(await bench.ids(table, tree.match('startsWith', text('a'), text('A')))).toEqual([]);
});

test('strings that differ only after their first kilobytes sort by code point', async () => {
  const start = 'x'.repeat(3000);
  const { bench, t, from } = await openTable({ value: tree.STRING }, [
    [`${start}b`],
    [`${start}a`],
    [`${start}c`],
  ]);
  const sorted = tree.select({
    columns: outputs(t.id),
    from,
    orderBy: [tree.ordering(t.value), tree.ordering(t.id)],
  });
  expect((await bench.read(sorted)).flat()).toEqual([1, 0, 2]);
});
