import { describeTable } from '../model/table-model';
import type { WriteCapabilities } from '../sql/row-writer';
import type { ChangeSet } from '../tracking/changes/change-set';
import { reservationsFor } from './execution/reserve-keys';
import type { Batch, Cut, Step, TieKind } from './plan/plan';
import { planWrites } from './plan/plan-writes';
import { columnsAt, type TableLayout } from './plan/table-layout';
import { rulesOn } from './reading/unloaded-dependents';
import { buildRows } from './rows/build-rows';

/** One step of what `planChanges()` foresees. */
export interface PlanStep {
  readonly action: 'read' | 'reserve' | 'insert' | 'update' | 'delete' | 'verify';
  readonly table: string;
  /** Absent for a read, which finds out how many there are. */
  readonly rows?: number;
  readonly description: string;
}

/** A place where rows are written against the order that a foreign key or a unique index asks for. */
export interface PlanCut {
  readonly table: string;
  readonly columns: readonly string[];
  readonly rows: number;
  /** Why no order would do. */
  readonly reason: string;
  /** How the save gets round it. */
  readonly remedy: string;
}

/** What a save would do. It holds no row values, and prints as numbered sentences. */
export interface SavePlan {
  readonly steps: readonly PlanStep[];
  readonly cuts: readonly PlanCut[];
  toString(): string;
}

export function describePlan(changeSet: ChangeSet, capabilities: WriteCapabilities): SavePlan {
  const rows = buildRows(
    changeSet.model,
    changeSet.changes.filter(({ isWritten }) => isWritten),
  );
  const plan = planWrites(rows, capabilities);
  const reservations = reservationsFor(plan.turns, capabilities).filter(({ pending }) => pending.length > 0);
  const steps = [
    ...describeReads(changeSet),
    ...reservations.map(({ table, column, pending }): PlanStep => {
      const description = `Reserve ${count(pending.length, 'value')} of ${describeTable(table)} (${column.name})`;
      return { action: 'reserve', table: describeTable(table), rows: pending.length, description };
    }),
    ...plan.steps.flatMap((step) => describeStep(step, capabilities)),
  ];
  const cuts = plan.cuts
    .filter((cut) => !followsFromAnother(cut, plan.cuts))
    .map((cut) => describeCut(cut, capabilities));
  const toString = (): string =>
    [
      ...(steps.length === 0 ? ['Nothing to save.'] : []),
      ...steps.map(({ description }, index) => `${index + 1}. ${description}.`),
      ...cuts.map(
        (cut) =>
          `Cut at ${cut.table} (${cut.columns.join(', ')}), in ${count(cut.rows, 'row')}: ${cut.reason}. ${cut.remedy}.`,
      ),
    ].join('\n');
  return Object.defineProperties(
    { steps, cuts },
    { toString: { value: toString }, [Symbol.for('nodejs.util.inspect.custom')]: { value: toString } },
  );
}

function describeReads({ changes, unlinks }: ChangeSet): PlanStep[] {
  const deleted = new Set(changes.filter(({ action }) => action === 'delete').map(({ type }) => type));
  const reads = [...new Set([...deleted].flatMap(rulesOn))].map(({ dependent, principal, onDelete }) => {
    const outcome = onDelete === 'cascade' ? 'delete them too' : 'clear their foreign key';
    return {
      type: dependent,
      description: `Find the unloaded ${dependent.name} rows of each deleted ${principal.name}, to ${outcome}`,
    };
  });
  const links = unlinks.map(({ type, values }) => ({
    type,
    description: `Find the ${type.name} rows of ${count(values.length, 'ended link')}, to delete them`,
  }));
  return [...links, ...reads].map(({ type, description }) => ({
    action: 'read',
    table:
      type.concreteTypes.length > 0 ? describeTable(type.concreteTypes[0].fragments[0].table) : type.name,
    description,
  }));
}

function describeStep(step: Step, { cycles }: WriteCapabilities): PlanStep[] {
  if (step.kind === 'write')
    return [describeBatch(step.batch, step.batch.unchecked ? ', with foreign-key checks off' : '')];
  if (step.kind === 'together') {
    const joined =
      cycles === 'singleStatement' ? ', in the same statement' : ', with foreign-key checks deferred';
    return step.batches.map((batch, index) =>
      describeBatch(batch, index === 0 && cycles === 'singleStatement' ? '' : joined),
    );
  }
  const { layout, rows } = step.batch;
  const table = describeTable(layout.table);
  const subject = step.kind === 'verify' ? 'the foreign keys' : 'the presence';
  return [
    {
      action: 'verify',
      table,
      rows: rows.length,
      description: `Verify ${subject} of ${count(rows.length, 'row')} of ${table}`,
    },
  ];
}

function describeBatch({ layout, action, purpose, rows, places }: Batch, manner: string): PlanStep {
  const table = describeTable(layout.table);
  const amount = count(rows.length, 'row');
  const columns = namesAt(layout, [...places, ...rows[0].increment]).join(', ');
  const sentences = {
    insert: `Insert ${amount} into ${table}`,
    update: `Update ${columns} in ${amount} of ${table}`,
    delete: `Delete ${amount} from ${table}`,
    park: `Move ${columns} out of the way in ${amount} of ${table}`,
    patch: `Fill in ${columns} in ${amount} of ${table}`,
  };
  return {
    action,
    table,
    rows: rows.length,
    description: sentences[purpose === 'write' ? action : purpose] + manner,
  };
}

const REASONS: Record<TieKind, string> = {
  reference: 'each references a row that cannot simply be written first',
  generatedValue: 'each needs a key that exists only after an insert',
  release: 'each references a row that cannot simply be deleted last',
  unique: 'each holds a unique value that another row takes',
};

/** Rows that lack a generated key also lack the row that has it, which is one cut to a reader. */
function followsFromAnother({ kind, layout, places, rows }: Cut, cuts: readonly Cut[]): boolean {
  return (
    kind === 'reference' &&
    cuts.some(
      (other) =>
        other.kind === 'generatedValue' &&
        other.layout === layout &&
        other.rows === rows &&
        places.includes(other.places[0]),
    )
  );
}

function describeCut(
  { kind, layout, places, remedy, rows, tangle }: Cut,
  { cycles }: WriteCapabilities,
): PlanCut {
  const names = tangle.map(({ table }) => describeTable(table));
  const knot =
    names.length === 1 ? `rows of ${names[0]} depend on each other` : `${names.join(' and ')} form a cycle`;
  const held = `${namesAt(layout, remedy.places).join(', ')} is`;
  const meanwhile = remedy.spare ? `a spare value${remedy.dangles ? ' that is not checked' : ''}` : 'null';
  const remedies = {
    together:
      cycles === 'singleStatement'
        ? 'One statement writes both ends, and the foreign key is checked at its end'
        : 'The foreign key is checked at the commit',
    unchecked: 'The rows are written with checks off, and verified before the commit',
    withhold: `At first ${held} written as ${meanwhile}, and one update fills it in`,
    park: `One update goes first, in which ${held} set to ${meanwhile}`,
    cascade: "The database's own cascade deletes them",
  };
  const table = describeTable(layout.table);
  return {
    table,
    columns: namesAt(layout, places),
    rows,
    reason: `${knot}, and ${REASONS[kind]}`,
    remedy: remedies[remedy.method],
  };
}

function namesAt(layout: TableLayout, places: readonly number[]): string[] {
  return columnsAt(layout, places).map(({ name }) => name);
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
