import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  introspect,
  Migrator,
  type AddOptions,
  type DataLossError,
  type MigratorOptions,
} from '@keyweave/migrations';
import { createSandbox, failureOf, openDatabase, temporaryFolder, type Sandbox } from '../support';

type Entities = Parameters<typeof openDatabase>[1];
type ModelOptions = Parameters<typeof openDatabase>[2];

/** A database's whole schema, in a form that does not depend on the order in which its parts were made. */
export async function schemaOf(bare: Sandbox) {
  const driver = bare.driver();
  const { tables, sequences } = await introspect(driver).finally(() => driver.close());
  const byName = (list: readonly { name: string }[]) =>
    Object.fromEntries(list.map((each) => [each.name, each]));
  return {
    // PostgreSQL names an identity's own sequence after the table as it was then.
    sequences: sequences.map(({ name }) => name).filter((name) => !/_seq\d*$/.test(name)),
    tables: Object.fromEntries(
      tables.map(({ name, primaryKey, columns, alternateKeys, foreignKeys, indexes, checks }) => [
        name,
        {
          primaryKey,
          ...Object.fromEntries(
            Object.entries({ columns, alternateKeys, foreignKeys, indexes, checks }).map(([key, list]) => [
              key,
              byName(list),
            ]),
          ),
        },
      ]),
    ),
  };
}

/** A folder of migrations and a database, seen through one version of a model after another. */
export async function createWorkshop(bare?: Sandbox) {
  const sandbox = bare ?? (await createSandbox());
  const directory = temporaryFolder();

  function at(entities: Entities, options?: ModelOptions, migratorOptions?: MigratorOptions) {
    const opened = openDatabase(sandbox, entities, options);
    const migrator = new Migrator(opened.database, { directory, ...migratorOptions });
    return {
      ...opened,
      migrator,
      directory,
      /** Adds a migration and applies it. Nothing may be left to add, and nothing may differ. */
      async migrate(addOptions?: AddOptions) {
        const added = await migrator.add('change', addOptions);
        await migrator.up();
        expect(await migrator.drift()).toEqual([]);
        expect(await migrator.add('nothing')).toBeNull();
        return added!;
      },
      /** The schema must be exactly what `ensureCreated` makes. */
      async expectFreshSchema() {
        const fresh = await createSandbox();
        await openDatabase(fresh, entities, options).database.ensureCreated();
        expect(await schemaOf(sandbox)).toEqual(await schemaOf(fresh));
        await fresh.dispose();
      },
    };
  }

  /** Writes a migration by hand, from the bodies of its functions. */
  function write(id: string, up: string, down?: string, more = '') {
    const functions = Object.entries({ up, down }).filter(([, body]) => body !== undefined);
    const code = functions
      .map(([name, body]) => `export function ${name}(m: any): void {\n${body}\n}\n`)
      .join('');
    writeFileSync(join(directory, `${id}.ts`), `export const format = 1;\n${more}\n${code}`);
  }

  return { bare: sandbox, directory, at, write };
}

export function editFile(path: string, edit: (text: string) => string | Buffer) {
  writeFileSync(path, edit(readFileSync(path, 'utf8')));
}

export function refusalOf(adding: Promise<unknown>) {
  return failureOf(adding) as Promise<DataLossError>;
}
