/* eslint-disable @typescript-eslint/no-require-imports -- a service imports only its own driver */
import { Database, DbContext, type StatementEvent } from '@keyweave/core';
import type { Target } from '../clients/client';
import { entitiesOf, type EntityClass, type ModelName } from '../models';
import { Author, Item } from '../models/everyday';
import type { Row } from '../models/tables';
import type { Notes, Open } from './contender';

export function driverFor({
  database,
  address,
}: Target): ConstructorParameters<typeof Database>[0]['driver'] {
  if (database === 'postgres') return require('@keyweave/postgres').postgres(address);
  if (database === 'mariadb') return require('@keyweave/mysql').mysql(address);
  return require('@keyweave/sqlite').sqlite(address);
}

export function databaseFor(target: Target, model: ModelName): Database {
  return new Database({ driver: driverFor(target), entities: entitiesOf(model) });
}

export const open: Open = async (setup) => {
  const database = databaseFor(setup, setup.model);
  const notes: Notes = {};

  async function save(db: DbContext): Promise<void> {
    notes.databaseMs = 0;
    const addUp = ({ durationMs }: StatementEvent): number => (notes.databaseMs! += durationMs);
    database.on('statement', addUp);
    await db.saveChanges().finally(() => database.off('statement', addUp));
  }

  return {
    notes,

    async insert(graph) {
      const db = new DbContext(database);
      // Under TPT the first table lists every vehicle.
      for (const objects of Object.values(graph).slice(0, setup.model === 'tpt' ? 1 : undefined))
        db.add(objects);
      await save(db);
    },

    async prepareRemoval(graph) {
      const db = new DbContext(database);
      const loaded: object[][] = [];
      for (const [first] of Object.values(graph))
        loaded.push(await db.set(first.constructor as EntityClass).toArray());
      return () => {
        for (const entities of loaded) db.remove(entities);
        return save(db);
      };
    },

    readItems(tracked) {
      const items = new DbContext(database).set(Item);
      return (tracked ? items : items.asNoTracking()).toArray();
    },

    readAuthors: () => new DbContext(database).set(Author).include('books').asNoTracking().toArray(),

    async findItems(keys) {
      const items: Row[] = [];
      for (const key of keys) items.push((await new DbContext(database).set(Item).find(key))!);
      return items;
    },

    async changeItems(edit) {
      const db = new DbContext(database);
      edit(await db.set(Item).toArray());
      await db.saveChanges();
    },

    readVehicles: () => new DbContext(database).set(entitiesOf(setup.model)[0]).asNoTracking().toArray(),
    close: () => database.close(),
  };
};
