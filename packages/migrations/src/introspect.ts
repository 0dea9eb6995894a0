import type { Driver, LiveSchema, TableName } from '@keyweave/core/driver';

/** Which part of a database to read. */
export interface IntrospectOptions {
  /** Schemas to read besides the connection's own. */
  readonly schemas?: readonly string[];
}

/** The history, its lock, and the tables that hold rows while they move. */
function isOurs({ name }: TableName): boolean {
  return /^keyweave_(?:migrations|moving_)/.test(name);
}

/** Describes an existing database, and lists what no model can map. It leaves the driver open. */
export async function introspect(driver: Driver, { schemas }: IntrospectOptions = {}): Promise<LiveSchema> {
  const connection = await driver.connect({ intent: 'read' });
  try {
    const schema = await driver.dialect.migrations().inspector.introspect(connection, { schemas });
    return { ...schema, tables: schema.tables.filter((table) => !isOurs(table)) };
  } finally {
    connection.release();
  }
}
