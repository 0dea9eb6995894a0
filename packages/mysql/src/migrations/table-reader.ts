import type { LiveCatalog, LiveColumn, SqlSpelling, TableDraft } from '@keyweave/core/driver';
import { expressionText, type CatalogRows, type ColumnRow, type IndexPart } from './catalog-rows';
import { canonicalType, constantIn, quoted, valueTypeOf } from './live-types';

const FILTER_FLAG = /^\(?case when (.*) then 1 end\)?$/is;

function oddityOf(parts: readonly IndexPart[]): string | undefined {
  const [{ method }] = parts;
  if (method === 'FULLTEXT' || method === 'SPATIAL') return `is a ${method.toLowerCase()} index`;
  if (parts.some(({ column }) => column === null)) return 'indexes an expression';
  if (parts.some(({ prefix }) => prefix !== null)) return 'indexes only the start of a column';
  return parts.some(({ direction }) => direction === 'D') ? 'has an order of its own' : undefined;
}

/** Turns the catalog's rows for one table into its description. */
export class TableReader {
  /** The conditions of filtered unique indexes, by the hidden columns that stand for them. */
  private readonly filters = new Map<string, string>();

  constructor(
    private readonly catalog: LiveCatalog,
    private readonly spelling: SqlSpelling,
    private readonly mariadb: boolean,
    private readonly table: TableDraft,
  ) {}

  read(rows: CatalogRows): void {
    const { catalog, table } = this;
    const own = (row: { readonly table: string }): boolean => row.table === table.name;
    const checks = new Set(rows.checks.filter(own));
    for (const row of rows.columns.filter(own)) {
      // On MariaDB, JSON is text with this check.
      const valid = `json_valid(${this.spelling.quote(row.name)})`;
      const json = row.type === 'longtext' && [...checks].find(({ condition }) => condition === valid);
      if (json) checks.delete(json);
      this.readColumn(json ? { ...row, type: 'json', collation: null } : row);
    }
    for (const { name, condition } of checks) {
      table.checks.push({ name, predicate: catalog.condition(expressionText(condition, this.mariadb)) });
    }
    for (const parts of rows.indexes) if (own(parts[0])) this.readIndex(parts);
    for (const parts of rows.references.filter(([first]) => own(first))) {
      const [{ name, principal, principalSchema }] = parts;
      const { onDelete = 'RESTRICT', onUpdate = 'RESTRICT' } =
        rows.rules.find((rule) => own(rule) && rule.name === name) ?? {};
      const key = {
        name,
        columns: parts.map(({ column }) => column),
        principal: catalog.nameOf(principal, principalSchema),
        principalColumns: parts.map(({ principalColumn }) => principalColumn),
        ...(!['RESTRICT', 'NO ACTION'].includes(onUpdate) && { options: `ON UPDATE ${onUpdate}` }),
      };
      catalog.addForeignKey(table, key, onDelete);
    }
    for (const { name } of rows.triggers.filter(own)) catalog.leave('trigger', table, name, 'is a trigger');
  }

  private readColumn(row: ColumnRow): void {
    const { name, extra, comment, collation } = row;
    const computedSql = row.expression ? expressionText(row.expression, this.mariadb) : undefined;
    const invisible = /INVISIBLE/.test(extra);
    const filter = invisible && FILTER_FLAG.exec(computedSql ?? '');
    if (filter) return void this.filters.set(name, filter[1]);

    const liveType = canonicalType(row.type);
    const type = valueTypeOf(liveType);
    const onUpdate = /on update \w+(?:\(\d*\))?/i.exec(extra)?.[0];
    if (onUpdate) this.catalog.leave('option', this.table, name, 'has ON UPDATE CURRENT_TIMESTAMP');
    const options = [onUpdate, invisible && 'INVISIBLE', comment && `COMMENT ${quoted(comment)}`].filter(
      Boolean,
    );
    const fallback = this.table.kind === 'view' ? undefined : this.defaultSql(row);
    const column: LiveColumn = {
      name,
      type,
      nullable: row.nullable === 'YES',
      liveType,
      ...(/auto_increment/.test(extra) && { identity: true }),
      ...(computedSql !== undefined && { computedSql }),
      ...(/VIRTUAL/.test(extra) && { virtual: true }),
      ...(fallback !== undefined && this.catalog.defaultOf(fallback, constantIn(fallback), type)),
      ...(collation !== null && { collation }),
      ...(options.length > 0 && { options: options.join(' ') }),
    };
    this.table.columns.push(column);
  }

  /** MariaDB lists every default as SQL. MySQL lists a constant as its bare value. */
  private defaultSql({ fallback, extra, type }: ColumnRow): string | undefined {
    if (fallback === null) return undefined;
    if (this.mariadb) return fallback === 'NULL' ? undefined : fallback;
    if (/DEFAULT_GENERATED/.test(extra)) return expressionText(fallback, false);
    return /^(?:bit|\w*binary)/.test(type) ? fallback : quoted(fallback);
  }

  private readIndex(parts: readonly IndexPart[]): void {
    const [{ name, repeats }] = parts;
    const all = parts.map(({ column }) => column ?? '');
    if (name === 'PRIMARY') return void (this.table.primaryKey = { name, columns: all });
    const oddity = oddityOf(parts);
    if (oddity) return this.catalog.leave('index', this.table, name, oddity);
    const filter = this.filters.get(all[all.length - 1]);
    this.table.indexes.push({
      name,
      columns: filter === undefined ? all : all.slice(0, -1),
      unique: Number(repeats) === 0,
      ...(filter !== undefined && { where: this.catalog.condition(filter) }),
    });
  }
}
