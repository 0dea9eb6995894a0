import {
  tableKey,
  type Counter,
  type LockRequest,
  type Stored,
  type Table,
  type TableModel,
} from '@keyweave/core/driver';
import { MigrationError } from '@keyweave/core';
import { readOptions, readRecord, readValue } from '../definitions/arguments';
import type { CounterDefinition, TableReference } from '../definitions/definitions';
import { readColumn, readTableName } from '../definitions/read-definitions';
import { invalidMigration } from '../errors';
import { applyCall, requireSequence } from '../operations/apply';
import type { Call } from '../operations/migration';
import { within, type Direction, type RecordedMigration } from '../operations/record';
import {
  columnId,
  columnsOf,
  conditionOf,
  describeColumn,
  findColumn,
  findTable,
  keepConstraints,
  reads,
  replaceTable,
  requireColumn,
  requireTable,
} from '../schema/tables';
import { validateSchema } from '../schema/validate';
import { droppingGuard } from './addition-guards';
import { moveSteps } from './move-steps';
import { deleteStep, insertSteps, rawSteps, updateStep } from './row-steps';
import { schemaSteps } from './schema-steps';
import type { Step, StepWriter } from './step-writer';

export interface Plan {
  readonly migration: RecordedMigration;
  readonly direction: Direction;
  readonly steps: readonly Step[];
  readonly request: LockRequest;
}

const CLEARING_CALLS: readonly Call[0][] = [
  'sql',
  'update',
  'delete',
  'assume',
  'renameTable',
  'renameColumn',
];

/** Turns calls into steps. Changes of schema are gathered, so that a table is altered once for all of them. */
class Planner {
  private readonly steps: Step[][] = [];
  /** What the steps so far make, as the database has it. */
  private physical: TableModel;
  /** The schema at the last flush. */
  private flushed?: TableModel;
  private gathering = false;
  private fills = new Map<string, Stored>();
  /** The tables that rows have moved out of, by `tableKey`. */
  private readonly vacated = new Set<string>();
  /** Their columns that the move was written without, by `columnId`. */
  private readonly unforeseen: string[] = [];
  /**
   * The earliest place for a guard, so that it refuses before anything has changed where DDL commits by itself.
   * It is after the last step that may remove a cause of refusal, or change a name.
   */
  private ahead!: { readonly steps: Step[]; readonly physical: TableModel };

  /** `schema` is what the calls so far ask for. */
  constructor(
    private readonly writer: StepWriter,
    private schema: TableModel,
  ) {
    this.physical = writer.migrations.editor.physical(schema);
    this.markAhead();
  }

  plan(calls: readonly Call[]): Step[] {
    for (const call of calls) {
      this.take(call);
      if (CLEARING_CALLS.includes(call[0])) this.markAhead();
    }
    this.flush();
    return this.steps.flat();
  }

  private take(call: Call): void {
    const { writer } = this;
    switch (call[0]) {
      case 'renameTable':
      case 'renameColumn':
        return this.rename(call);
      case 'assume':
        this.flush();
        this.schema = applyCall(this.schema, call);
        this.physical = writer.migrations.editor.physical(this.schema);
        return;
      case 'insert':
        return this.afterFlush(() => insertSteps(writer, this.schema, this.table(call[1]), call[2]));
      case 'update':
        return this.afterFlush(() => [updateStep(writer, this.table(call[1]), call[2], call[3])]);
      case 'delete':
        return this.afterFlush(() => [deleteStep(writer, this.table(call[1]), call[2])]);
      case 'sql':
        return this.afterFlush(() => rawSteps(writer, call[1]));
      case 'moveRows':
        return this.afterFlush(() => this.move(call));
      case 'continueNumbering': {
        const { editor } = writer.migrations;
        return this.afterFlush(() =>
          editor.raiseCounter(this.counter(call[2]), editor.lastNumber(this.counter(call[1]))),
        );
      }
      default:
        return this.gather(call);
    }
  }

  private markAhead(): void {
    this.ahead = { steps: [], physical: this.physical };
    this.steps.push(this.ahead.steps);
  }

  private move([, definitions, options]: Extract<Call, { 0: 'moveRows' }>): Step[] {
    const { steps, sources, guardsAt, unforeseen } = moveSteps(
      this.writer,
      this.physical,
      definitions,
      options,
    );
    for (const table of sources) this.vacated.add(tableKey(table));
    this.unforeseen.push(...unforeseen);
    this.ahead.steps.push(...guardsAt(this.ahead.physical));
    return steps;
  }

  /** A resumed run passes over the guard ahead, so another stands right before the drop. */
  private guardDrop(table: Table): void {
    const earlier = findTable(this.ahead.physical.tables, table);
    if (earlier) this.ahead.steps.push(droppingGuard(this.writer, earlier, true, this.unforeseen));
    this.steps.push([droppingGuard(this.writer, table, false, this.unforeseen)]);
  }

  private gather(call: Call): void {
    const next = applyCall(this.schema, call);
    // What was dropped has to go before its name is used again, or the two would be taken for one.
    const made =
      (call[0] === 'createTable' || call[0] === 'addColumn') &&
      findTable(this.physical.tables, readTableName(call[1]));
    if (made && (call[0] !== 'addColumn' || findColumn(made, call[2].name))) this.flush();
    if (call[0] === 'addColumn' || call[0] === 'alterColumn') this.noteFill(call);
    this.schema = next;
    this.gathering = true;
  }

  private noteFill([, reference, definition, options = {}]: Extract<
    Call,
    { 0: 'addColumn' | 'alterColumn' }
  >): void {
    const [table, { name, type }] = [this.table(reference), readColumn(definition)];
    const { fill } = readOptions(options, `The options of the column ${name}`, ['fill']);
    if (fill === undefined) return;
    const existing = findTable(this.physical.tables, table);
    if (findColumn(existing, name))
      this.steps.push([updateStep(this.writer, existing!, { [name]: fill }, { [name]: null })]);
    else
      this.fills.set(
        columnId(table, name),
        readValue(fill, type, `The fill of ${describeColumn(table, name)}`),
      );
  }

  /** Names that the driver derives from the old one are put right by the next flush. */
  private rename(call: Extract<Call, { 0: 'renameTable' | 'renameColumn' }>): void {
    const { editor } = this.writer.migrations;
    const next = applyCall(this.schema, call);
    if (this.gathering) this.flush();
    const table = requireTable(this.physical, readTableName(call[1]));
    if (call[0] === 'renameColumn' && !editor.renamesInsideExpressions) {
      this.reach(replaceTable(this.physical, withoutReaders(table, call[2])));
    }
    // A computed column that stepped aside for an earlier rename comes back under its new name.
    if (call[0] === 'renameTable' || findColumn(table, call[2])) {
      this.steps.push(
        call[0] === 'renameTable'
          ? editor.renameTable(table, readTableName(call[2]))
          : editor.renameColumn(table, call[2], call[3]),
      );
      this.physical = applyCall(this.physical, call);
    }
    if (call[0] === 'renameTable' && this.vacated.delete(tableKey(table)))
      this.vacated.add(tableKey(readTableName(call[2])));
    this.schema = next;
  }

  private afterFlush(write: () => Step[]): void {
    this.flush();
    this.steps.push(write());
  }

  private flush(): void {
    if (this.flushed === this.schema) return;
    validateSchema(this.schema);
    this.reach(this.writer.migrations.editor.physical(this.schema));
    this.flushed = this.schema;
    this.gathering = false;
    this.fills = new Map();
  }

  private reach(physical: TableModel): void {
    for (const table of this.physical.tables)
      if (!findTable(physical.tables, table) && this.vacated.delete(tableKey(table))) this.guardDrop(table);
    this.steps.push(schemaSteps(this.writer, this.physical, physical, this.fills));
    this.physical = physical;
  }

  private table(reference: TableReference): Table {
    return requireTable(this.schema, readTableName(reference));
  }

  private counter(definition: CounterDefinition): Counter {
    readRecord(definition, 'A counter');
    if ('sequence' in definition) {
      return { sequence: requireSequence(this.schema, readTableName(definition.sequence)) };
    }
    const { table: reference, column: name } = definition;
    const table = this.table(reference);
    const column = requireColumn(table, name);
    if (!column.identity)
      throw invalidMigration(`${describeColumn(table, name)} is no identity, so it has no numbering.`);
    return { table, column };
  }
}

/** Without the computed columns and the conditions that use a column. The next flush brings them back. */
function withoutReaders(table: Table, column: string): Table {
  const gone = table.columns.filter(({ computedSql }) => reads(computedSql, column)).map(({ name }) => name);
  return keepConstraints(
    { ...table, columns: table.columns.filter(({ name }) => !gone.includes(name)) },
    (each) => !reads(conditionOf(each), column) && !columnsOf(each).some((name) => gone.includes(name)),
  );
}

/** `schema` is what the database holds before the migration runs. */
export function planMigration(
  writer: StepWriter,
  schema: TableModel,
  migration: RecordedMigration,
  direction: Direction,
): Plan {
  const { id, up, down, transaction } = migration;
  if (direction === 'down' && !down)
    throw new MigrationError('irreversible', `The migration ${id} has no down, so it cannot be reverted.`);
  const steps = within(id, () => new Planner(writer, schema).plan(direction === 'up' ? up : down!()));
  return {
    migration,
    direction,
    steps,
    request: { transaction, unchecked: steps.some(({ unchecked }) => unchecked) },
  };
}
