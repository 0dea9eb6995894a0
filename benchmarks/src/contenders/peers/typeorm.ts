import {
  DataSource,
  type DataSourceOptions,
  type EntityManager,
  EntitySchema,
  type EntitySchemaColumnOptions,
  type EntitySchemaRelationOptions,
} from 'typeorm';
import { chunks } from '../../clients/client';
import type { Column, Row, Table } from '../../models/tables';
import type { Open, Setup } from '../contender';
import {
  findInTurn,
  hasRequiredCycle,
  insertInSteps,
  listConversion,
  readVehiclesInSteps,
  type Steps,
  updateQuantities,
  type Writer,
} from '../by-hand';

const ROWS_A_CASE = 250;

function columnOptions(table: Table, column: Column, { database }: Setup): EntitySchemaColumnOptions {
  const onPostgres = database === 'postgres';
  const types = {
    smallint: 'smallint',
    int: 'int',
    string: 'varchar',
    decimal: 'decimal',
    boolean: 'boolean',
    datetime: onPostgres ? 'timestamptz' : 'datetime',
    date: 'date',
    list: 'text',
  } as const;
  return {
    name: column.name,
    type: column === table.generated && database === 'sqlite' ? 'integer' : types[column.kind],
    array: onPostgres && column.kind === 'list',
    nullable: column.nullable,
    primary: table.keys.includes(column),
    generated: column === table.generated && !table.sequence ? 'increment' : undefined,
  };
}

function entitySchema(table: Table, setup: Setup): EntitySchema<Row> {
  const relations: Record<string, EntitySchemaRelationOptions> = {};
  for (const { name, reference } of table.columns) {
    if (!reference) continue;
    // Told that a cycle is NOT NULL, it would refuse the whole model.
    relations[reference.navigation] = {
      type: 'many-to-one',
      target: reference.table,
      joinColumn: { name },
      nullable: true,
      cascade: ['insert'],
    };
  }
  if (table.name === 'authors')
    relations.books = { type: 'one-to-many', target: 'books', inverseSide: 'author' };
  const columns = table.columns.map((column) => [column.property, columnOptions(table, column, setup)]);
  return new EntitySchema<Row>({
    name: table.name,
    tableName: table.name,
    columns: Object.fromEntries(columns),
    relations,
  });
}

function connection({ database, address }: Setup): DataSourceOptions {
  if (database === 'sqlite') return { type: 'better-sqlite3', database: address };
  return database === 'postgres'
    ? { type: 'postgres', url: address }
    : { type: 'mariadb', url: address, timezone: 'Z' };
}

/** `insert` and a CASE update are several times as fast as `save`, which updates row by row. */
function writerOn(manager: EntityManager): Writer {
  return {
    async insert(table, rows, key) {
      await manager
        .createQueryBuilder()
        .insert()
        .into(table.name)
        .values(rows)
        .updateEntity(Boolean(key))
        .execute();
      return key ? rows.map((row) => row[key.property]) : [];
    },
    async update({ name, keys: [key] }, { property }, all) {
      for (const rows of chunks(all, ROWS_A_CASE)) {
        const cases = rows.map((row) => `WHEN ${row[key.property]} THEN ${row[property]}`).join(' ');
        await manager
          .createQueryBuilder()
          .update(name)
          .set({ [property]: () => `CASE ${key.name} ${cases} END` })
          .where(`${key.name} IN (:...keys)`, { keys: rows.map((row) => row[key.property]) })
          .execute();
      }
    },
  };
}

export const open: Open = async (setup) => {
  const entities = Object.values(setup.tables).map((table) => entitySchema(table, setup));
  const source = await new DataSource({ ...connection(setup), entities }).initialize();
  const { manager } = source;
  const steps: Steps = { setup, notes: {}, convert: listConversion(setup) };

  return {
    notes: steps.notes,
    insert: (graph) =>
      source.transaction(async (inside) => {
        if (!hasRequiredCycle(graph, setup)) return insertInSteps(steps, writerOn(inside), graph);
        // No order of steps gets round such a cycle, so it is left to the library's cascades.
        for (const [table, objects] of Object.entries(graph)) {
          for (const { property, reference } of setup.tables[table].columns) {
            if (reference || property === setup.tables[table].generated?.property)
              for (const object of objects) delete object[property];
          }
        }
        for (const [table, objects] of Object.entries(graph))
          await inside.save(table, objects, { chunk: 1000 });
      }),
    readItems: () => manager.find<Row>('items'),
    readAuthors: () => manager.find<Row>('authors', { relations: { books: true } }),
    findItems: (keys) => findInTurn(keys, (id) => manager.findOneBy<Row>('items', { id })),
    async changeItems(edit) {
      const changed = edit(await manager.find<Row>('items'));
      await source.transaction((inside) => updateQuantities(steps, writerOn(inside), changed));
    },
    readVehicles: () => readVehiclesInSteps(steps, (table) => manager.find<Row>(table)),
    close: () => source.destroy(),
  };
};
