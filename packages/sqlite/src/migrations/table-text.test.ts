import { parseTable, printTable } from './table-text';

const SQL = `CREATE TABLE "a (b" ( -- a comment, with a (
  [key] INTEGER CONSTRAINT "primary" PRIMARY KEY ON CONFLICT REPLACE, /* another, */
  "not" UNSIGNED BIG INT NOT NULL DEFAULT NULL REFERENCES t(x) ON DELETE SET NULL NOT DEFERRABLE,
  generated DECIMAL(8, 2) GENERATED ALWAYS AS (f(1, ')')) STORED,
  \`a\`\`b\` DEFAULT 'it''s, (' COLLATE NOCASE,
  UNIQUE ("not" DESC, generated) CONSTRAINT c CHECK ([key] > 0)
) WITHOUT ROWID`;

test('a definition is split into its clauses, whatever its names, comments and literals hold', () => {
  const { columns, constraints, options } = parseTable(SQL);
  expect(columns.map(({ name, type, clauses }) => [name, type, ...clauses.map(({ kind }) => kind)])).toEqual([
    ['key', 'INTEGER', 'primaryKey'],
    ['not', 'UNSIGNED BIG INT', 'nullability', 'default', 'foreignKey'],
    ['generated', 'DECIMAL(8, 2)', 'computed'],
    ['a`b', '', 'default', 'collation'],
  ]);
  expect(columns[2].clauses[0].expression).toBe("f(1, ')')");
  expect(constraints).toMatchObject([
    { kind: 'alternateKey', columns: ['not', 'generated'] },
    { kind: 'check', name: 'c', expression: '[key] > 0' },
  ]);
  expect(options).toBe('WITHOUT ROWID');
});

test('printing loses no clause', () => {
  const text = parseTable(SQL);
  expect(parseTable(printTable('t', text))).toEqual(text);
});
