import {
  tree,
  type Column,
  type SlotValue,
  type Stored,
  type Table,
  type ValueType,
} from '@keyweave/core/driver';
import { createSandbox } from '../support';

export const MONEY: ValueType = { kind: 'decimal', precision: 30, scale: 2 };

/** A table with an integer key `id`, and these columns, all nullable. */
export function tableOf(name: string, types: Record<string, ValueType>, extra: Partial<Table> = {}): Table {
  const columns = Object.entries(types).map(([column, type]) => ({ name: column, type, nullable: true }));
  return {
    kind: 'table',
    name,
    columns: [{ name: 'id', type: tree.INT, nullable: false }, ...columns],
    primaryKey: { name: `pk_${name}`, columns: ['id'] },
    alternateKeys: [],
    foreignKeys: [],
    indexes: [],
    checks: [],
    ...extra,
  };
}

export function columnOf(table: Table, name: string): Column {
  return table.columns.find((column) => column.name === name)!;
}

/** The table's columns under an alias, by name. */
export function columnsOf(table: Table, alias = 't'): Record<string, tree.Expression> {
  return Object.fromEntries(table.columns.map((column) => [column.name, tree.column(alias, column)]));
}

export function outputs(...expressions: tree.Expression[]): tree.Output[] {
  return expressions.map((expression) => tree.output(expression));
}

export type Workbench = Awaited<ReturnType<typeof openWorkbench>>;

/** Runs trees on one connection to a new database that has these tables. */
export async function openWorkbench(...tables: Table[]) {
  const bare = await createSandbox();
  const driver = bare.driver();
  const { dialect } = driver;
  const session = await driver.connect({ intent: 'write' });
  bare.closing({ close: () => session.release(true) });
  const send = (sql: string) => session.execute({ sql, parameters: [] });
  for (const sql of dialect.schema.create({ tables, sequences: [] })) await send(sql);

  const run = (node: tree.StatementNode, slots?: SlotValue[]) =>
    session.execute(dialect.queries.compile(node).bind(slots));

  async function read(query: tree.Query, slots?: SlotValue[]): Promise<Stored[][]> {
    const decoders = tree.outputsOf(query).map(({ type }) => dialect.wire.decoder(type));
    const { rows } = await run(query, slots);
    return rows.map((row) => row.map((value, index) => (value === null ? null : decoders[index](value))));
  }

  /** These expressions over the alias `t`, for each row in the order of its key. */
  function rows(table: Table, expressions: tree.Expression[], where?: tree.Expression, slots?: SlotValue[]) {
    const orderBy = [tree.ordering(columnsOf(table).id)];
    return read(
      tree.select({ columns: outputs(...expressions), from: tree.table(table, 't'), where, orderBy }),
      slots,
    );
  }

  return {
    bare,
    driver,
    dialect,
    session,
    send,
    run,
    read,
    rows,
    values: async (table: Table, expression: tree.Expression) => (await rows(table, [expression])).flat(),
    ids: async (table: Table, where: tree.Expression, slots?: SlotValue[]) =>
      (await rows(table, [columnsOf(table).id], where, slots)).flat(),
    /** The rows have no key: they are numbered from `firstId`. */
    async insert(table: Table, given: readonly (readonly Stored[])[], firstId = 0) {
      const numbered = given.map((row, index) => [firstId + index, ...row]);
      await dialect.writer.write(session, { kind: 'insert', table, columns: table.columns, rows: numbered });
    },
  };
}

/** A workbench with one table, filled. */
export async function openTable(
  types: Record<string, ValueType>,
  given: readonly (readonly Stored[])[],
  extra?: Partial<Table>,
) {
  const table = tableOf('samples', types, extra);
  const bench = await openWorkbench(table);
  await bench.insert(table, given);
  return { bench, table, t: columnsOf(table), from: tree.table(table, 't') };
}
