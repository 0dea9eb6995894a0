import { MigrationError } from '@keyweave/core';
import type { TableModel } from '@keyweave/core/driver';
import type { RecordedMigration } from '../operations/record';
import { Replay } from '../operations/replay';
import { isPartial, type HistoryEntry } from './history';

/** The project's migrations in order, and how they stand to a database's history. */
export class MigrationSet {
  private readonly byId: Map<string, RecordedMigration>;
  private readonly replay = new Replay();

  constructor(readonly all: readonly RecordedMigration[]) {
    this.byId = new Map(all.map((migration) => [migration.id, migration]));
  }

  get(id: string): RecordedMigration | undefined {
    return this.byId.get(id);
  }

  /** By its id, or by its name or its time alone where only one has that. */
  find(wanted: string): RecordedMigration {
    const exact = this.get(wanted);
    const found = exact
      ? [exact]
      : this.all.filter(({ id }) => /^(\d+)[_-](.*)$/.exec(id)?.slice(1).includes(wanted));
    if (found.length === 1) return found[0];
    const message =
      found.length === 0
        ? `There is no migration ${wanted}.`
        : `Several migrations are called ${wanted}. Choose one of: ${found.map(({ id }) => id).join(', ')}.`;
    throw new MigrationError('unknownMigration', message);
  }

  /** All of them when no end is named. */
  upTo(end: string | undefined): readonly RecordedMigration[] {
    return end === undefined ? this.all : this.all.slice(0, this.all.indexOf(this.find(end)) + 1);
  }

  /** Whatever their dates, so that one which a branch brought late is among them. A half-done one is first. */
  pending(history: readonly HistoryEntry[], end?: string): RecordedMigration[] {
    const partial = history.filter(({ state }) => state === 'applying').map(({ id }) => this.require(id));
    const recorded = new Set(history.map(({ id }) => id));
    return [...partial, ...this.upTo(end).filter(({ id }) => !recorded.has(id))];
  }

  /** In the order in which this database got them. */
  applied(history: readonly HistoryEntry[]): RecordedMigration[] {
    return history.flatMap(({ id, state }) => (state === 'applying' ? [] : (this.get(id) ?? [])));
  }

  schemaAfter(migrations: readonly RecordedMigration[]): TableModel {
    return this.replay.after(migrations);
  }

  require(id: string): RecordedMigration {
    const migration = this.get(id);
    if (migration) return migration;
    const message = `The database has the migration ${id}, and this code does not. Use the version of the code that has it.`;
    throw new MigrationError('unknownMigration', message);
  }
}

/** A migration that was left half-way has to be finished in the direction that it was going. */
export function refusePartial(history: readonly HistoryEntry[], allowed?: HistoryEntry['state']): void {
  const entry = history.find((each) => isPartial(each) && each.state !== allowed);
  if (!entry) return;
  const [verb, command] = entry.state === 'applying' ? ['applied', 'up'] : ['reverted', 'down'];
  throw new MigrationError(
    'partialMigration',
    `The migration ${entry.id} is half ${verb}. Run ${command} to finish that first.`,
  );
}
