import type { RowExpression } from '../../model/row-expression';
import {
  describeTable,
  type Check,
  type DeleteAction,
  type Index,
  type Sequence,
  type TableName,
  type UniqueKey,
} from '../../model/table-model';
import type { ValueType } from '../../values/value-type';
import { tableKey } from '../ddl/names';
import type { WireFormat } from '../dialect';
import type { Session } from '../driver';
import type { LiveColumn, LiveSchema, LiveTable, Unmapped } from '../migration-dialect';

type LiveKey = LiveTable['foreignKeys'][number];

/** A live table while its parts are still being read. */
export interface TableDraft extends LiveTable {
  readonly columns: LiveColumn[];
  primaryKey?: UniqueKey;
  readonly alternateKeys: UniqueKey[];
  readonly foreignKeys: LiveKey[];
  readonly indexes: Index[];
  readonly checks: Check[];
}

const DELETE_ACTIONS: Record<string, DeleteAction | undefined> = {
  CASCADE: 'cascade',
  'SET NULL': 'setNull',
  RESTRICT: 'restrict',
  'NO ACTION': 'restrict',
};

/** Each row as an object, by the names of the result's columns. */
export async function selectRows<Row>(
  session: Session,
  sql: string,
  ...parameters: unknown[]
): Promise<Row[]> {
  const { rows, columns } = await session.execute({ sql, parameters });
  return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])) as Row);
}

/** Collects what a driver reads from its database's catalog. */
export class LiveCatalog {
  readonly sequences: Sequence[] = [];
  private readonly tables = new Map<string, TableDraft>();
  private readonly unmapped: Unmapped[] = [];

  constructor(
    private readonly wire: WireFormat,
    private readonly defaultSchema?: string,
  ) {}

  nameOf(name: string, schema?: string): TableName {
    return schema === undefined || schema === this.defaultSchema ? { name } : { name, schema };
  }

  add(name: TableName, kind: LiveTable['kind']): TableDraft {
    const table = { ...name, kind, columns: [], alternateKeys: [], foreignKeys: [], indexes: [], checks: [] };
    this.tables.set(tableKey(name), table);
    return table;
  }

  find(name: string, schema?: string): TableDraft | undefined {
    return this.tables.get(tableKey(this.nameOf(name, schema)));
  }

  leave(kind: Unmapped['kind'], table: TableName, name: string, reason: string): void {
    this.unmapped.push({ kind, table: this.nameOf(table.name, table.schema), name, reason });
  }

  condition(sql: string): RowExpression {
    return { kind: 'sql', parts: [sql] };
  }

  /** `constant` is the default's value as text, when it is a plain literal. */
  defaultOf(sql: string, constant: string | undefined, type: ValueType): Partial<LiveColumn> {
    try {
      const value =
        constant === undefined || type.kind === 'bytes' ? null : this.wire.decoder(type)(constant);
      if (value !== null && !Number.isNaN(value)) return { liveDefault: sql, default: value };
    } catch {
      // No value of the type, such as a zero date, so it stays SQL.
    }
    return { liveDefault: sql, defaultSql: sql };
  }

  /** `rule` is the action on delete, in the words of SQL. */
  addForeignKey(table: TableDraft, key: Omit<LiveKey, 'onDelete'>, rule: string): void {
    const onDelete = DELETE_ACTIONS[rule];
    if (!onDelete)
      return this.leave('constraint', table, key.name, `is a foreign key with ON DELETE ${rule}`);
    table.foreignKeys.push({ ...key, onDelete });
    if (key.options) this.leave('option', table, key.name, `has ${key.options}`);
  }

  finish(): LiveSchema {
    const tables = [...this.tables.values()].map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.flatMap((key) => this.inKeyOrder(table, key) ?? []),
    }));
    return { tables, sequences: this.sequences, unmapped: this.unmapped, defaultSchema: this.defaultSchema };
  }

  /** A foreign key to a table that was not read stays as it is. */
  private inKeyOrder(table: TableName, key: LiveKey): LiveKey | undefined {
    const principal = this.tables.get(tableKey(key.principal));
    if (!principal) return key;
    const uniques = principal.indexes.filter(({ unique, where }) => unique && !where);
    const target = [principal.primaryKey, ...principal.alternateKeys, ...uniques].find(
      (each) =>
        each?.columns.length === key.principalColumns.length &&
        each.columns.every((column) => key.principalColumns.includes(column)),
    );
    if (!target) {
      this.leave('constraint', table, key.name, `references no unique key of ${describeTable(principal)}`);
      return undefined;
    }
    const columns = target.columns.map((column) => key.columns[key.principalColumns.indexOf(column)]);
    return { ...key, columns, principalColumns: target.columns };
  }
}
