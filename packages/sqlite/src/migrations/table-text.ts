import { keywordOf, splitAtCommas, textOf, tokenize, unquoted, type Token } from './tokens';

const CLAUSE_KINDS = {
  PRIMARY: 'primaryKey',
  UNIQUE: 'alternateKey',
  CHECK: 'check',
  FOREIGN: 'foreignKey',
  REFERENCES: 'foreignKey',
  NOT: 'nullability',
  NULL: 'nullability',
  DEFAULT: 'default',
  COLLATE: 'collation',
  GENERATED: 'computed',
  AS: 'computed',
} as const;

const TABLE_CLAUSES = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];

/** A constraint of a table, or anything after a column's type. */
export interface Clause {
  readonly kind?: (typeof CLAUSE_KINDS)[keyof typeof CLAUSE_KINDS];
  readonly name?: string;
  /** All of it, as it was written. */
  readonly text: string;
  /** The same without `CONSTRAINT name`. */
  readonly body: string;
  /** Of a key or a foreign key. */
  readonly columns: readonly string[];
  /** What its first parentheses hold. */
  readonly expression: string;
  /** Of a foreign key. */
  readonly principal?: string;
}

export interface ColumnText {
  readonly name: string;
  /** The name as it was written. */
  readonly label: string;
  readonly type: string;
  readonly clauses: readonly Clause[];
}

/** A CREATE TABLE statement in pieces, which can be changed and put together without losing a clause. */
export interface TableText {
  readonly columns: readonly ColumnText[];
  readonly constraints: readonly Clause[];
  /** `WITHOUT ROWID` and `STRICT`. */
  readonly options: string;
}

/** Several of the words that start a clause also occur inside one. */
function startsClause(tokens: readonly Token[], index: number, ofColumn: boolean): boolean {
  const [named, previous, word, next] = [-2, -1, 0, 1].map((offset) => keywordOf(tokens[index + offset]));
  if (named === 'CONSTRAINT') return false;
  if (!ofColumn || word === 'CONSTRAINT') return TABLE_CLAUSES.includes(word);
  if (!Object.hasOwn(CLAUSE_KINDS, word) || ['SET', 'NOT', 'ALWAYS', 'CONSTRAINT'].includes(previous))
    return false;
  if (word === 'NULL') return previous !== 'DEFAULT';
  return word === 'NOT' ? next === 'NULL' : word !== 'GENERATED' || next === 'ALWAYS';
}

function readClause(sql: string, tokens: readonly Token[], column?: string): Clause {
  const named = keywordOf(tokens[0]) === 'CONSTRAINT';
  const body = named ? tokens.slice(2) : tokens;
  const inner = body.find((token) => token.inner)?.inner ?? [];
  const kind = CLAUSE_KINDS[keywordOf(body[0]) as keyof typeof CLAUSE_KINDS] as Clause['kind'];
  const listed = splitAtCommas(inner).flatMap((part) => (part.length > 0 ? unquoted(part[0]) : []));
  const references = body.findIndex((token) => keywordOf(token) === 'REFERENCES');
  return {
    kind,
    name: named ? unquoted(tokens[1]) : undefined,
    text: textOf(sql, tokens),
    body: textOf(sql, body),
    columns: column === undefined ? listed : [column],
    expression: textOf(sql, inner),
    principal: references < 0 ? undefined : unquoted(body[references + 1]),
  };
}

/** What comes before the first clause, and then each clause. */
function splitClauses(tokens: readonly Token[], ofColumn: boolean): Token[][] {
  const parts: Token[][] = [[]];
  tokens.forEach((token, index) => {
    if (startsClause(tokens, index, ofColumn)) parts.push([]);
    parts[parts.length - 1].push(token);
  });
  return parts;
}

export function parseTable(sql: string): TableText {
  const tokens = tokenize(sql);
  const bodyAt = tokens.findIndex((token) => token.inner);
  const columns: ColumnText[] = [];
  const constraints: Clause[] = [];
  for (const element of splitAtCommas(tokens[bodyAt].inner!)) {
    const [first, ...rest] = element;
    if (TABLE_CLAUSES.includes(keywordOf(first))) {
      // The commas between a table's constraints are optional.
      for (const clause of splitClauses(element, false).slice(1)) constraints.push(readClause(sql, clause));
      continue;
    }
    const name = unquoted(first);
    const [type, ...clauses] = splitClauses(rest, true);
    columns.push({
      name,
      label: first.text,
      type: textOf(sql, type),
      clauses: clauses.map((clause) => readClause(sql, clause, name)),
    });
  }
  return { columns, constraints, options: textOf(sql, tokens.slice(bodyAt + 1)) };
}

export function allClauses({ columns, constraints }: TableText): Clause[] {
  return [...columns.flatMap(({ clauses }) => clauses), ...constraints];
}

export function isVirtual({ kind, text }: Clause): boolean {
  return kind === 'computed' && !/STORED$/i.test(text);
}

export function printTable(quotedName: string, { columns, constraints, options }: TableText): string {
  const elements = [
    ...columns.map(({ label, type, clauses }) =>
      [label, type, ...clauses.map(({ text }) => text)].filter(Boolean).join(' '),
    ),
    ...constraints.map(({ text }) => text),
  ];
  return `CREATE TABLE ${quotedName} (\n  ${elements.join(',\n  ')}\n)${options && ` ${options}`}`;
}
