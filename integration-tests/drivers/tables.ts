import type {
  Column,
  Connection,
  Driver,
  ForeignKey,
  InsertBatch,
  ScalarKind,
  Session,
  Statement,
  Stored,
  Table,
  TableModel,
  ValueType,
} from '@keyweave/core/driver';
import { createSandbox, onCleanUp, target } from '../support';

export function column(name: string, type: ScalarKind | ValueType, more: Partial<Column> = {}): Column {
  return { name, type: typeof type === 'string' ? { kind: type } : type, nullable: false, ...more };
}

/** A table whose first column is its key, unless `more` says otherwise. */
export function table(name: string, columns: Column[], more: Partial<Table> = {}): Table {
  const primaryKey = { name: `pk_${name}`, columns: [columns[0].name] };
  return {
    kind: 'table',
    name,
    columns,
    primaryKey,
    alternateKeys: [],
    foreignKeys: [],
    indexes: [],
    checks: [],
    ...more,
  };
}

export function reference(
  from: string,
  name: string,
  to: string,
  more: Partial<ForeignKey> = {},
): ForeignKey {
  const principal = { name: to };
  return {
    name: `fk_${from}_${name}`,
    columns: [name],
    principal,
    principalColumns: ['id'],
    onDelete: 'restrict',
    ...more,
  };
}

export function insert(into: Table, rows: Stored[][], more: Partial<InsertBatch> = {}): InsertBatch {
  return { kind: 'insert', table: into, columns: into.columns, rows, ...more };
}

export function range(count: number, start = 1) {
  return Array.from({ length: count }, (_, index) => start + index);
}

/** Takes `"` around names and `?` for parameters on every database. */
export function statement(text: string, ...parameters: unknown[]): Statement {
  let position = 0;
  if (target.family === 'mysql') return { sql: text.replaceAll('"', '`'), parameters };
  return {
    sql: target.family === 'postgres' ? text.replace(/\?/g, () => `$${++position}`) : text,
    parameters,
  };
}

export function run(session: Session, text: string, ...parameters: unknown[]) {
  return session.execute(statement(text, ...parameters));
}

/** The first column of a query, as numbers. */
export async function numbers(session: Session, text: string, ...parameters: unknown[]) {
  return (await run(session, text, ...parameters)).rows.map(([value]) => Number(value));
}

export async function connect(driver: Driver, intent: 'read' | 'write' = 'write') {
  const connection = await driver.connect({ intent });
  onCleanUp(() => connection.release());
  return connection;
}

export async function begin(driver: Driver, session: Session) {
  for (const sql of driver.dialect.begin()) await run(session, sql);
}

export async function inTransaction<T>(driver: Driver, work: (connection: Connection) => Promise<T>) {
  const connection = await driver.connect({ intent: 'write' });
  try {
    await begin(driver, connection);
    const result = await work(connection);
    await run(connection, 'COMMIT');
    return result;
  } catch (error) {
    await run(connection, 'ROLLBACK');
    throw error;
  } finally {
    connection.release();
  }
}

/** A session that notes what it sends. */
export function recording(session: Session, sent: Statement[]): Session {
  return {
    execute: (each) => (sent.push(each), session.execute(each)),
    stream: (each) => session.stream(each),
  };
}

/** An empty database with these tables, made by the dialect's own DDL. */
export async function withTables(tables: Table[], sequences: TableModel['sequences'] = []) {
  const bare = await createSandbox();
  const driver = bare.driver();
  const model = { tables, sequences };
  const { schema, writer } = driver.dialect;
  expect(schema.problems(model)).toEqual([]);
  const connection = await driver.connect({ intent: 'write' });
  try {
    for (const sql of schema.create(model)) await connection.execute({ sql, parameters: [] });
  } finally {
    connection.release();
  }
  const transaction = <T>(work: (connection: Connection) => Promise<T>) => inTransaction(driver, work);
  const write = (batch: Parameters<typeof writer.write>[1]) =>
    transaction((session) => writer.write(session, batch));
  return { bare, driver, model, schema, writer, transaction, write };
}
