import { tree } from '@keyweave/core/driver';
import { openTable, outputs } from './workbench';

const VALUES = [5, '5', 5.5, true, 'true', null, 'null', [5], { a: 1, b: [2, 3] }, 'x'.repeat(600)];

function open() {
  const rows = [...VALUES.map((v) => [JSON.stringify({ v })]), ['{}'], ['[1]'], ['7'], [null]];
  return openTable({ document: tree.JSON_VALUE }, rows);
}

test('a path into JSON of no known shape matches only values of the type asked for', async () => {
  const { bench, table, t } = await open();
  const found = async (path: tree.JsonPath, type = tree.JSON_VALUE) => {
    const member = tree.jsonPath(t.document, path, type);
    return Object.fromEntries(await bench.rows(table, [t.id, member], tree.isNotNull(member)));
  };
  expect(await found(['v'], tree.DOUBLE)).toEqual({ 0: 5, 2: 5.5 });
  expect(await found(['v'], tree.STRING)).toEqual({ 1: '5', 4: 'true', 6: 'null', 9: VALUES[9] });
  expect(await found(['v'], tree.BOOLEAN)).toEqual({ 3: true });
  expect(await found(['v', 0], tree.DOUBLE)).toEqual({ 7: 5 });
  expect(await found(['v', '0'])).toEqual({});
  expect(await found(['v', 'b', 1], tree.DOUBLE)).toEqual({ 8: 3 });
  expect(await found([], tree.DOUBLE)).toEqual({ 12: 7 });
  expect(Object.values(await found(['v'])).map((text) => JSON.parse(String(text)))).toEqual(
    VALUES.filter((v) => v !== null),
  );
  expect(await bench.ids(table, tree.isNotNull(tree.listLength(tree.jsonPath(t.document, ['v']))))).toEqual([
    7,
  ]);
});

test('JSON is equal whatever the order of its keys', async () => {
  const { bench, table, t } = await open();
  const equalTo = (text: string) =>
    bench.ids(table, tree.equals(tree.jsonPath(t.document, ['v']), tree.parameter(text, tree.JSON_VALUE)));
  expect(await equalTo('{"b": [2, 3], "a": 1}')).toEqual([8]);
  expect(await equalTo('{"b": [3, 2], "a": 1}')).toEqual([]);
  expect(await equalTo('"5"')).toEqual([1]);
  expect(await equalTo('"TRUE"')).toEqual([]);
  expect(await equalTo('true')).toEqual([3]);
});

test('any key stays a key', async () => {
  const keys = [
    '',
    '*',
    '**',
    '$',
    'a.b',
    'a[0]',
    '"',
    "'",
    '\\',
    '\\"',
    '?',
    '$1',
    ' ',
    'é',
    '😀',
    '\n',
    'A',
    'a',
    '__proto__',
    '1',
  ];
  const document = `{${keys.map((key, index) => `${JSON.stringify(key)}:${index}`)}}`;
  const { bench, table, t } = await openTable({ document: tree.JSON_VALUE }, [[document]]);
  const members = keys.map((key) => tree.jsonPath(t.document, [key], tree.DOUBLE));
  expect(await bench.rows(table, members)).toEqual([keys.map((_, index) => index)]);
});

test('the documents in a list are a source for a correlated subquery', async () => {
  const { bench, table, t } = await openTable({ lines: tree.JSON_VALUE }, [
    ['[{"n":1},{"n":2}]'],
    ['[]'],
    ['[{"n":4}]'],
    [null],
  ]);
  const from = tree.elements(t.lines, 'e');
  const n = tree.jsonMember(tree.elementValue(from), ['n'], tree.INT);
  const total = tree.subquery(tree.select({ columns: outputs(tree.aggregate('sum', n)), from }));
  expect(await bench.values(table, total)).toEqual([3, null, 4, null]);
  const where = tree.compare('gt', n, tree.parameter(1, tree.INT));
  expect(await bench.ids(table, tree.exists(tree.select({ columns: [], from, where })))).toEqual([0, 2]);
});
