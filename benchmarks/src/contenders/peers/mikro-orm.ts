/* eslint-disable @typescript-eslint/no-require-imports -- a service imports only its own driver */
import { type EntityManager, EntitySchema, type MikroORM, Type } from '@mikro-orm/core';
import { chunks } from '../../clients/client';
import type { Graph } from '../../models/graph';
import type { Column, Row, Table } from '../../models/tables';
import type { Open, Setup } from '../contender';
import {
  findInTurn,
  hasRequiredCycle,
  insertInSteps,
  listConversion,
  readVehiclesInSteps,
  type Steps,
  type Writer,
} from '../by-hand';

type Schemas = Record<string, EntitySchema<Row>>;

const ROWS_A_CASE = 300;
const DRIVERS = { postgres: 'postgresql', mariadb: 'mariadb', sqlite: 'sqlite' };
const TYPES = {
  smallint: 'smallint',
  int: 'integer',
  string: 'string',
  decimal: 'decimal',
  boolean: 'boolean',
  datetime: 'datetime',
  date: 'date',
  list: 'string[]',
};

/** Its own type keeps a number on SQLite, and would take every row that holds text for changed. */
class IsoInstant extends Type<Date, string> {
  override convertToDatabaseValue(value: Date): string {
    return value instanceof Date ? value.toISOString() : value;
  }

  override convertToJSValue(value: string): Date {
    return value === null ? value : new Date(value);
  }

  override ensureComparable(): boolean {
    return false;
  }
}

/** A foreign key and its navigation are one property. */
function nameOf(column: Column): string {
  return column.reference?.navigation ?? column.property;
}

function entitySchema(table: Table, schemas: Schemas, { database }: Setup): EntitySchema<Row> {
  const properties: Row = {};
  for (const column of table.columns) {
    const { name, kind, nullable, reference } = column;
    const common = { fieldName: name, nullable, primary: table.keys.includes(column) };
    const isText = kind === 'list' && database !== 'postgres';
    const type = kind === 'datetime' && database === 'sqlite' ? IsoInstant : isText ? 'text' : TYPES[kind];
    properties[nameOf(column)] = reference
      ? { ...common, kind: 'm:1', entity: () => schemas[reference.table] }
      : { ...common, type, autoincrement: column === table.generated && !table.sequence };
  }
  if (table.name === 'authors')
    properties.books = { kind: '1:m', entity: () => schemas.books, mappedBy: 'author' };
  return new EntitySchema<Row>({ name: table.name, tableName: table.name, properties });
}

/** Its native batches, which are about twice as fast as its unit of work. */
function writerOn(em: EntityManager, schemas: Schemas): Writer {
  const options = { ctx: em.getTransactionContext() };
  return {
    async insert({ name }, rows, key) {
      const result = await em.getDriver().nativeInsertMany(schemas[name], rows, options);
      return key ? result.rows!.map((row) => row[key.name] ?? row[key.property]) : [];
    },
    async update({ name, keys: [key] }, column, all) {
      for (const rows of chunks(all, ROWS_A_CASE)) {
        const where = rows.map((row) => ({ [key.property]: row[key.property] }));
        const changes = rows.map((row) => ({ [nameOf(column)]: row[nameOf(column)] }));
        await em.getDriver().nativeUpdateMany(schemas[name], where, changes, options);
      }
    },
  };
}

/** No order of steps gets round a required cycle, so it is left to the unit of work. */
async function flushGraph(
  em: EntityManager,
  schemas: Schemas,
  { tables, database }: Setup,
  graph: Graph,
): Promise<void> {
  const parts = Object.entries(graph);
  const entities = new Map(
    parts.flatMap(([name, objects]) =>
      objects.map((object) => [object, em.create(schemas[name], {}, { partial: true })]),
    ),
  );
  for (const [name, objects] of parts) {
    for (const column of tables[name].columns.filter((each) => each !== tables[name].generated)) {
      for (const object of objects) {
        const value = object[nameOf(column)];
        const stored = column.kind === 'list' && database !== 'postgres' ? JSON.stringify(value) : value;
        entities.get(object)![nameOf(column)] = entities.get(value) ?? stored;
      }
    }
  }
  await em.flush();
  for (const [name, objects] of parts) {
    const { generated } = tables[name];
    if (generated)
      for (const object of objects) object[generated.property] = entities.get(object)![generated.property];
  }
}

export const open: Open = async (setup) => {
  const schemas: Schemas = {};
  for (const table of Object.values(setup.tables)) schemas[table.name] = entitySchema(table, schemas, setup);
  const orm: MikroORM = new (require(`@mikro-orm/${DRIVERS[setup.database]}`).MikroORM)({
    entities: Object.values(schemas),
    ...(setup.database === 'sqlite' ? { dbName: setup.address } : { clientUrl: setup.address }),
    ensureDatabase: false,
    validateRequired: false,
  });
  const steps: Steps = { setup, notes: {}, convert: listConversion(setup), nameOf };
  const readUntracked = (table: string): Promise<Row[]> =>
    orm.em.fork().findAll(schemas[table], { disableIdentityMap: true });

  return {
    notes: steps.notes,
    insert: (graph) =>
      hasRequiredCycle(graph, setup)
        ? flushGraph(orm.em.fork(), schemas, setup, graph)
        : orm.em.fork().transactional((em) => insertInSteps(steps, writerOn(em, schemas), graph)),
    readItems: (tracked) => (tracked ? orm.em.fork().findAll(schemas.items) : readUntracked('items')),
    readAuthors: () =>
      orm.em.fork().findAll(schemas.authors, { populate: ['books'] as never, strategy: 'select-in' }),
    findItems: (keys) => findInTurn(keys, (id) => orm.em.fork().findOne(schemas.items, id)),
    async changeItems(edit) {
      const em = orm.em.fork();
      edit(await em.findAll(schemas.items));
      await em.flush();
    },
    readVehicles: () => readVehiclesInSteps(steps, readUntracked),
    close: () => orm.close(),
  };
};
