import type * as Crypto from 'node:crypto';
import {
  derivedName,
  selectRows,
  type LiveCatalog,
  type Session,
  type TableDraft,
} from '@keyweave/core/driver';
import { constantIn, valueTypeOf } from './live-types';
import { allClauses, isVirtual, parseTable, type Clause, type TableText } from './table-text';
import { keywordOf, sameName, textOf, tokenize } from './tokens';

interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
}

interface IndexRow {
  readonly name: string;
  readonly unique: number;
  readonly origin: 'c' | 'u' | 'pk';
  readonly sql: string | null;
}

interface ReferenceRow {
  readonly id: number;
  readonly table: string;
  readonly from: string;
  readonly to: string | null;
  readonly on_update: string;
  readonly on_delete: string;
}

const INDEXES = `SELECT i.name, i."unique", i.origin, s.sql FROM pragma_index_list(?) AS i
  LEFT JOIN sqlite_schema AS s ON s.type = 'index' AND s.name = i.name ORDER BY i.name`;

/** A foreign key spells its principal's names in any letter case, and may leave out the columns. */
const REFERENCES = `SELECT f.id, f."from", f.on_update, f.on_delete, coalesce(s.name, f."table") AS "table",
    (SELECT c.name FROM pragma_table_xinfo(s.name) AS c
      WHERE CASE WHEN f."to" IS NULL THEN c.pk = f.seq + 1 ELSE c.name = f."to" COLLATE NOCASE END) AS "to"
  FROM pragma_foreign_key_list(?) AS f
  LEFT JOIN sqlite_schema AS s ON s.type = 'table' AND s.name = f."table" COLLATE NOCASE ORDER BY f.id DESC, f.seq`;

const NO_TEXT: TableText = { columns: [], constraints: [], options: '' };

export function sameNames(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((name, index) => sameName(name, right[index]));
}

/** Pragmas tell most of a table. Names of constraints, checks and computed columns are only in its text. */
export class TableReader {
  private readonly text: TableText;

  constructor(
    private readonly session: Session,
    private readonly catalog: LiveCatalog,
    private readonly table: TableDraft,
    sql: string,
  ) {
    this.text = table.kind === 'view' ? NO_TEXT : parseTable(sql);
  }

  async read(): Promise<void> {
    const { session, table } = this;
    const indexes = await selectRows<IndexRow>(session, INDEXES, table.name);
    const columns = await selectRows<ColumnRow>(session, 'SELECT * FROM pragma_table_xinfo(?)', table.name);
    const key = columns.filter(({ pk }) => pk > 0).sort((left, right) => left.pk - right.pk);
    // Only the row id needs no index of its own.
    const numbered = key.length === 1 && !indexes.some(({ origin }) => origin === 'pk');
    for (const row of columns) this.readColumn(row, numbered && row.pk > 0);
    if (key.length > 0)
      table.primaryKey = this.named(
        'primaryKey',
        'pk',
        key.map(({ name }) => name),
      );
    for (const index of indexes) if (index.origin !== 'pk') await this.readIndex(index);
    const references = await selectRows<ReferenceRow>(session, REFERENCES, table.name);
    for (const id of new Set(references.map((row) => row.id))) {
      this.readForeignKey(references.filter((row) => row.id === id));
    }
    for (const { kind, name, expression } of allClauses(this.text)) {
      if (kind !== 'check') continue;
      // Slow to load, and most processes never read a schema.
      // eslint-disable-next-line @typescript-eslint/no-require-imports
      const { createHash } = require('node:crypto') as typeof Crypto;
      const hash = createHash('sha256').update(expression).digest('hex').slice(0, 6);
      const predicate = this.catalog.condition(expression);
      table.checks.push({ name: name ?? derivedName(`ck_${table.name}_${hash}`), predicate });
    }
  }

  private readColumn({ name, type: liveType, notnull, dflt_value, pk }: ColumnRow, identity: boolean): void {
    const type = valueTypeOf(liveType);
    const clauses = this.text.columns.find((column) => column.name === name)?.clauses ?? [];
    const computed = clauses.find(({ kind }) => kind === 'computed');
    const fallback = /^null$/i.test(dflt_value ?? 'null') ? undefined : dflt_value!;
    this.table.columns.push({
      name,
      type,
      nullable: !notnull && pk === 0,
      liveType,
      ...(identity && { identity }),
      ...(computed && { computedSql: computed.expression }),
      ...(computed && isVirtual(computed) && { virtual: true }),
      ...(fallback !== undefined && this.catalog.defaultOf(fallback, constantIn(fallback), type)),
    });
  }

  private async readIndex({ name, unique, origin, sql }: IndexRow): Promise<void> {
    const { catalog, table } = this;
    const parts = await selectRows<{ name: string | null; desc: number }>(
      this.session,
      'SELECT name, "desc" FROM pragma_index_xinfo(?) WHERE key ORDER BY seqno',
      name,
    );
    const columns = parts.flatMap((part) => part.name ?? []);
    if (origin === 'u') return void table.alternateKeys.push(this.named('alternateKey', 'ak', columns));
    if (columns.length < parts.length) return catalog.leave('index', table, name, 'indexes an expression');
    const tokens = tokenize(sql!);
    const listAt = tokens.findIndex(({ inner }) => inner);
    if (
      parts.some(({ desc }) => desc) ||
      tokens[listAt].inner!.some((token) => keywordOf(token) === 'COLLATE')
    ) {
      return catalog.leave('index', table, name, 'has an order of its own');
    }
    const filter = textOf(sql!, tokens.slice(listAt + 2));
    table.indexes.push({
      name,
      columns,
      unique: unique === 1,
      ...(filter && { where: catalog.condition(filter) }),
    });
  }

  private readForeignKey(parts: readonly ReferenceRow[]): void {
    const [{ table: principal, on_update, on_delete }] = parts;
    const key = this.named(
      'foreignKey',
      'fk',
      parts.map(({ from }) => from),
      principal,
    );
    const principalColumns = parts.flatMap(({ to }) => to ?? []);
    if (principalColumns.length < parts.length) {
      return this.catalog.leave(
        'constraint',
        this.table,
        key.name,
        `references a key that ${principal} lacks`,
      );
    }
    const options = on_update === 'NO ACTION' ? {} : { options: `ON UPDATE ${on_update}` };
    const reference = { ...key, principal: { name: principal }, principalColumns, ...options };
    this.catalog.addForeignKey(this.table, reference, on_delete);
  }

  /** A constraint with no name is given the one that conventions would. */
  private named(
    kind: Clause['kind'],
    prefix: string,
    columns: string[],
    principal: string = '',
  ): { name: string; columns: string[] } {
    const clause = allClauses(this.text).find(
      (each) =>
        each.kind === kind && sameNames(each.columns, columns) && sameName(each.principal ?? '', principal),
    );
    const parts = [prefix, this.table.name, ...(kind === 'primaryKey' ? [] : columns)];
    return { name: clause?.name ?? derivedName(parts.join('_')), columns };
  }
}
