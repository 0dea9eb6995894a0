import { Database, DbContext, ModelError } from '@keyweave/core';
import { temporaryFolder } from './clean-up';
import { createSandbox, offlineDriver, type Sandbox } from './sandbox';

type DatabaseOptions = ConstructorParameters<typeof Database>[0];
type ContextOptions = ConstructorParameters<typeof DbContext>[1];
type Entities = DatabaseOptions['entities'];
type ModelOptions = Omit<DatabaseOptions, 'driver' | 'entities'>;

export interface RecordedStatement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

export interface TestDatabase {
  readonly database: Database;
  /** The same database through the bare client. */
  readonly bare: Sandbox;
  /** A fresh context. */
  readonly context: (options?: ContextOptions) => DbContext;
  /** Adds the entities to a fresh context, saves, and gives that context. */
  readonly save: (...entities: object[]) => Promise<DbContext>;
  /** Every statement that is sent while `work` runs, BEGIN and COMMIT included. */
  readonly record: (work: () => Promise<unknown>) => Promise<RecordedStatement[]>;
}

/** A `Database` over a sandbox as it is, for tables made by hand or by another model. */
export function openDatabase(bare: Sandbox, entities: Entities, options: ModelOptions = {}): TestDatabase {
  const database = bare.closing(new Database({ ...options, driver: bare.driver(), entities }));
  let recording: RecordedStatement[] | undefined;
  database.on('statement', ({ sql, parameters }) => void recording?.push({ sql, parameters }));
  return {
    database,
    bare,
    context: (contextOptions) => new DbContext(database, contextOptions),
    async save(...added) {
      const db = new DbContext(database);
      db.add(added);
      await db.saveChanges();
      return db;
    },
    async record(work) {
      const statements: RecordedStatement[] = (recording = []);
      try {
        await work();
      } finally {
        recording = undefined;
      }
      return statements;
    },
  };
}

/** Holds the test's model to M1: after `up`, nothing is left to add and nothing has drifted. */
async function createByMigration({ database, bare }: TestDatabase): Promise<void> {
  const { Migrator } = jest.requireActual<typeof import('@keyweave/migrations')>('@keyweave/migrations');
  const migrator = new Migrator(database, { directory: temporaryFolder() });
  await migrator.add('initial');
  await migrator.up();
  expect([await migrator.changes(), await migrator.drift()]).toEqual([[], []]);
  await bare.execute('DROP TABLE IF EXISTS keyweave_migrations');
}

/** A `Database` over a new sandbox, with its tables made: by a migration when KEYWEAVE_MIGRATE is set. */
export async function createDatabase(entities: Entities, options?: ModelOptions): Promise<TestDatabase> {
  const opened = openDatabase(await createSandbox(), entities, options);
  await (process.env.KEYWEAVE_MIGRATE ? createByMigration(opened) : opened.database.ensureCreated());
  return opened;
}

/** The error with which these classes are refused. Fails if they are accepted. */
export function modelError(entities: Entities, options?: ModelOptions): ModelError {
  try {
    new Database({ ...options, driver: offlineDriver(), entities });
  } catch (error) {
    if (error instanceof ModelError) return error;
    throw error;
  }
  throw new Error('Expected a ModelError, but the model was accepted.');
}
