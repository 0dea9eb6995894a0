/* eslint-disable @typescript-eslint/no-require-imports -- its client is generated for each model and database */
import { join } from 'node:path';
import type { Row } from '../../models/tables';
import type { Open, Setup } from '../contender';
import {
  findInTurn,
  insertInSteps,
  listConversion,
  readVehiclesInSteps,
  type Steps,
  updateQuantities,
  type Writer,
} from '../by-hand';
import { directoryFor } from '../prisma-schema';

const PATIENCE = { timeout: 3_600_000, maxWait: 60_000 };

function adapterFor({ database, address }: Setup): unknown {
  if (database === 'postgres')
    return new (require('@prisma/adapter-pg').PrismaPg)({ connectionString: address });
  if (database === 'sqlite')
    return new (require('@prisma/adapter-better-sqlite3').PrismaBetterSqlite3)({ url: `file:${address}` });
  return new (require('@prisma/adapter-mariadb').PrismaMariaDb)(address.replace(/^mysql:/, 'mariadb:'));
}

function writerOn(client: Row, { database }: Setup): Writer {
  return {
    async insert({ name }, data, key) {
      if (!key) return client[name].createMany({ data });
      const select = { [key.property]: true };
      const keysOf = (rows: Row[]): number[] => rows.map((row) => row[key.property]);
      if (database !== 'mariadb') return keysOf(await client[name].createManyAndReturn({ data, select }));
      // It cannot return rows from MariaDB. Reading the newest keys is safe only because no one else writes.
      await client[name].createMany({ data });
      return keysOf(
        await client[name].findMany({ select, orderBy: { [key.property]: 'desc' }, take: data.length }),
      ).reverse();
    },
    // It has no batch of different values. `updateMany` at least reads nothing back.
    async update({ name, keys: [{ property: id }] }, { property }, rows) {
      for (const row of rows)
        await client[name].updateMany({ where: { [id]: row[id] }, data: { [property]: row[property] } });
    },
  };
}

export const open: Open = async (setup) => {
  const { PrismaClient } = require(join(directoryFor(setup), 'client'));
  const client: Row = new PrismaClient({ adapter: adapterFor(setup), errorFormat: 'minimal' });
  const convert = {
    ...listConversion(setup),
    ...(setup.database !== 'sqlite' && { date: (day: string) => new Date(day) }),
  };
  const steps: Steps = { setup, notes: {}, convert };
  const inTransaction = (work: (writer: Writer) => Promise<unknown>): Promise<void> =>
    client.$transaction((inside: Row) => work(writerOn(inside, setup)), PATIENCE);

  return {
    notes: steps.notes,
    insert: (graph) => inTransaction((writer) => insertInSteps(steps, writer, graph)),
    readItems: () => client.items.findMany(),
    readAuthors: () => client.authors.findMany({ include: { books: true } }),
    findItems: (keys) => findInTurn(keys, (id) => client.items.findUnique({ where: { id } })),
    async changeItems(edit) {
      const changed = edit(await client.items.findMany());
      await inTransaction((writer) => updateQuantities(steps, writer, changed));
    },
    readVehicles: () => readVehiclesInSteps(steps, (table) => client[table].findMany()),
    close: () => client.$disconnect(),
  };
};
