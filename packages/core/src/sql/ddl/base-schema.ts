import { QueryError } from '../../errors/errors';
import { describeTable, type Table, type TableModel, type TableName } from '../../model/table-model';
import type { SchemaDialect, SchemaProblem } from '../dialect';
import type { Session } from '../driver';
import { creationOrder } from './creation-order';
import { tableKey } from './names';
import { TableDefinitions } from './table-definitions';

/** A table or sequence that exists, with a text by which the database tells it from all others. */
export interface LiveObject {
  readonly name: TableName;
  readonly id: string;
}

/** A foreign key in the database, between two such ids. */
export interface LiveReference {
  readonly name: string;
  readonly dependent: LiveObject;
  readonly principalId: string;
}

/** The model's tables, without its views. */
export function storedTables(model: TableModel): Table[] {
  return model.tables.filter((table) => table.kind === 'table');
}

/** Creates and drops a whole model. */
export abstract class BaseSchema extends TableDefinitions implements SchemaDialect {
  abstract readonly transactional: boolean;
  /** Whether a table may be created with a foreign key to one that does not exist yet. */
  protected readonly referencesAhead: boolean = false;

  abstract problems(model: TableModel): SchemaProblem[];

  /** Those of the names that exist. */
  protected abstract locate(session: Session, names: readonly TableName[]): Promise<LiveObject[]>;

  /** At least the foreign keys that reference these tables. */
  protected abstract references(session: Session, tables: readonly LiveObject[]): Promise<LiveReference[]>;

  /** `references` are those among the tables. */
  protected abstract dropObjects(
    session: Session,
    tables: readonly LiveObject[],
    sequences: readonly LiveObject[],
    references: readonly LiveReference[],
  ): Promise<void>;

  create(model: TableModel): string[] {
    const tables = storedTables(model);
    const schemas = new Set([...model.sequences, ...tables].flatMap(({ schema }) => schema ?? []));
    const missing = new Map(tables.map((table) => [tableKey(table), table]));
    const order = creationOrder(tables, (table) =>
      table.foreignKeys.flatMap(({ principal }) => missing.get(tableKey(principal)) ?? []),
    );
    const closingCycles: string[] = [];
    const creations = order.flatMap((table) => {
      missing.delete(tableKey(table));
      const ready = table.foreignKeys.filter(
        ({ principal }) => this.referencesAhead || !missing.has(tableKey(principal)),
      );
      for (const key of table.foreignKeys)
        if (!ready.includes(key)) closingCycles.push(this.addForeignKey(table, key));
      return this.createTable(table, ready);
    });
    return [
      ...[...schemas].flatMap((schema) => this.createSchema(schema)),
      ...model.sequences.flatMap((sequence) => this.createSequence(sequence)),
      ...creations,
      ...closingCycles,
    ];
  }

  async existing(session: Session, model: TableModel): Promise<TableName[]> {
    const found = await this.locateAny(session, [...storedTables(model), ...model.sequences]);
    return found.map(({ name: { name, schema } }) => (schema === undefined ? { name } : { name, schema }));
  }

  async drop(session: Session, model: TableModel): Promise<void> {
    const tables = await this.locateAny(session, storedTables(model));
    const sequences = await this.locateAny(session, model.sequences);
    const ours = new Map(tables.map(({ id, name }) => [id, name]));
    const all = tables.length === 0 ? [] : await this.references(session, tables);
    const references = all.filter(({ principalId }) => ours.has(principalId));
    const outside = references.find(({ dependent }) => !ours.has(dependent.id));
    if (outside) {
      throw new QueryError(
        'tableInUse',
        `Nothing was dropped: the table ${describeTable(outside.dependent.name)} is outside the model and ` +
          `references ${describeTable(ours.get(outside.principalId)!)}. Drop that table or its foreign key first.`,
      );
    }
    if (tables.length + sequences.length > 0) await this.dropObjects(session, tables, sequences, references);
  }

  protected objectList(objects: readonly LiveObject[]): string {
    return objects.map(({ name }) => this.spelling.tableName(name)).join(', ');
  }

  private async locateAny(session: Session, names: readonly TableName[]): Promise<LiveObject[]> {
    return names.length === 0 ? [] : this.locate(session, names);
  }
}
