import { MigrationError, type Database } from '@keyweave/core';
import { tableKey, type TableModel, type TableName } from '@keyweave/core/driver';
import { connectionsOf, modelOf, type DatabaseConnections, type Model } from '@keyweave/core/internal';
import { diff, type Diff } from './diff/diff';
import { readRenames } from './diff/renames';
import { reverseCalls } from './diff/reverse';
import { findDrift } from './drift/drift';
import type { Drift } from './drift/table-drift';
import { DataLossError } from './errors';
import { MigrationDirectory } from './files/directory';
import { printMigration } from './files/print-code';
import { branchEnds, refuseConflicts } from './operations/branches';
import { describeCall } from './operations/describe';
import { checksumOf, recordMigration, type Direction, type RecordedMigration } from './operations/record';
import {
  checkOptions,
  invalidOptions,
  type AddOptions,
  type DownOptions,
  type MigratorOptions,
  type ScriptOptions,
  type UpOptions,
} from './options';
import { planMigration, type Plan } from './planning/plan';
import { StepWriter } from './planning/step-writer';
import { isPartial } from './running/history';
import { MigrationSet, refusePartial } from './running/migration-set';
import { Runner } from './running/runner';
import { printScript } from './running/script';
import { compareText } from './schema/plain-data';
import { journalEntry, NO_SNAPSHOT, type SavedSnapshot } from './snapshot/journal';
import { reconcile } from './snapshot/reconcile';
import { takeSnapshot, type Snapshot } from './snapshot/snapshot';
import { adoptColumns, partedTables, refuseBlindMove } from './snapshot/strangers';

/** The migration that `add` wrote. */
export interface AddedMigration {
  readonly id: string;
  readonly path: string;
  /** A line for each step of `up`. */
  readonly changes: readonly string[];
}

/** Where one migration stands on a database. */
export interface MigrationStatus {
  readonly id: string;
  /** A `partial` one was left half-way. An `unknown` one is in the database, and not in this code. */
  readonly state: 'applied' | 'pending' | 'partial' | 'unknown';
  readonly appliedAt?: Date;
  /** Its `up` no longer does what it did when it was applied. */
  readonly edited: boolean;
}

/** Writes migrations from changes of the model, and runs them. */
export class Migrator {
  readonly #model: Model;
  readonly #connections: DatabaseConnections;
  readonly #options: MigratorOptions;
  readonly #directory?: MigrationDirectory;

  constructor(database: Database, options: MigratorOptions) {
    const { directory, migrations } = checkOptions('Migrator', options, [
      'directory',
      'migrations',
      'onProgress',
      'lockTimeoutMs',
    ]);
    if (
      migrations
        ? directory !== undefined || typeof migrations !== 'object'
        : typeof directory !== 'string' || !directory
    ) {
      throw invalidOptions(
        "Migrator needs either a directory, or the migrations that the directory's index exports.",
      );
    }
    this.#connections = connectionsOf(database);
    this.#model = modelOf(database);
    this.#options = options;
    this.#directory = directory === undefined ? undefined : new MigrationDirectory(directory);
  }

  /** Writes a migration for what changed in the model, or resolves to null if nothing did. It needs no database. */
  async add(name: string, options: AddOptions = {}): Promise<AddedMigration | null> {
    const { renames, allowDataLoss, empty } = checkOptions('add', options, [
      'renames',
      'allowDataLoss',
      'empty',
    ]);
    const directory = this.#directory;
    if (!directory) throw invalidOptions('add writes files, so its Migrator needs a directory.');
    const id = directory.nextId(name);
    const migrations = this.#loadAgreeing();
    const { before, after, change } = this.#compare(migrations, renames);
    const accepted: readonly unknown[] = Array.isArray(allowDataLoss) ? allowDataLoss : [];
    const refused =
      allowDataLoss === true ? [] : change.losses.filter(({ subject }) => !accepted.includes(subject));
    if (refused.length > 0) {
      const likely = change.likelyRenames.filter(({ from }) =>
        refused.some(({ subject }) => subject === from),
      );
      throw new DataLossError(refused, likely);
    }
    const { calls, losses, wayBack } = change;
    if (calls.length + losses.length === 0 && !empty) {
      // A class may have been renamed, or a merge may have brought a migration, with no new one needed.
      directory.bringUpToDate({ ...after, journal: before.journal });
      return null;
    }
    const code = printMigration(branchEnds(migrations.all), calls, reverseCalls(before, after, wayBack));
    const path = directory.writeMigration(id, code);
    const entry = journalEntry({ id, checksum: checksumOf(calls) }, before, after);
    directory.bringUpToDate({ ...after, journal: [...before.journal, entry] });
    return { id, path, changes: calls.map(describeCall) };
  }

  /** The changes of the model that no migration records yet. It needs no database. */
  async changes(): Promise<string[]> {
    const { calls, losses } = this.#compare(this.#loadAgreeing()).change;
    // A reference with no constraint changes its meaning without any step.
    return calls.length > 0 ? calls.map(describeCall) : losses.map(({ message }) => message);
  }

  /** Applies the pending migrations, and resolves to the ids of those that this call applied. */
  async up(options: UpOptions = {}): Promise<string[]> {
    const { to, interrupted } = checkOptions('up', options, ['to', 'interrupted']);
    if (this.#directory?.exists === false) {
      throw new MigrationError(
        'noDirectory',
        `There is no folder ${this.#directory.path}. Check the path, or add a first migration.`,
      );
    }
    return this.#runner(this.#loadAgreeing()).up(to, { interrupted });
  }

  /** Reverts the migrations that were applied last, and resolves to their ids. */
  async down(options: DownOptions = {}): Promise<string[]> {
    const { to, steps, interrupted } = checkOptions('down', options, ['to', 'steps', 'interrupted']);
    if (steps !== undefined && (to !== undefined || !(steps >= 0) || Math.floor(steps) !== steps)) {
      throw invalidOptions('down takes either to, or steps as a whole number.');
    }
    return this.#runner(this.#load()).down(to, steps ?? (to === undefined ? 1 : Infinity), { interrupted });
  }

  /** Records pending migrations as applied, for a database that already has what they make. */
  async baseline(options: Pick<UpOptions, 'to'> = {}): Promise<string[]> {
    const { to } = checkOptions('baseline', options, ['to']);
    const migrations = this.#load();
    const runner = this.#runner(migrations);
    const history = await runner.readHistory();
    refusePartial(history);
    const pending = migrations.pending(history, to);
    if (pending.length === 0) return [];
    const drift = await this.#drift(migrations.schemaAfter([...migrations.applied(history), ...pending]), []);
    if (drift.length === 0) return runner.recordBaseline(pending);
    const lines = drift.map(({ message }) => `\n  - ${message}`).join('');
    throw new MigrationError(
      'baselineMismatch',
      `The database is not as ${pending.at(-1)!.id} leaves it, so nothing was recorded:${lines}`,
    );
  }

  /** Every migration of the code or of the database, by id. */
  async status(): Promise<MigrationStatus[]> {
    const migrations = this.#load();
    const history = await this.#runner(migrations).readHistory();
    const recorded = history.map((entry): MigrationStatus => {
      const { id, appliedAt, checksum } = entry;
      const migration = migrations.get(id);
      if (isPartial(entry)) return { id, state: 'partial', edited: false };
      return {
        id,
        state: migration ? 'applied' : 'unknown',
        appliedAt,
        edited: !!migration && migration.checksum !== checksum,
      };
    });
    const pending = migrations.all.filter(({ id }) => !history.some((entry) => entry.id === id));
    return [
      ...recorded,
      ...pending.map(({ id }): MigrationStatus => ({ id, state: 'pending', edited: false })),
    ].sort((left, right) => compareText(left.id, right.id));
  }

  /** The SQL of the migrations, for this database's own client. Only `pending` needs the database. */
  async script(options: ScriptOptions = {}): Promise<string> {
    const { from, to, pending } = checkOptions('script', options, ['from', 'to', 'pending']);
    if (pending && from !== undefined) throw invalidOptions('script takes either from or pending.');
    const migrations = this.#load();
    const runner = this.#runner(migrations);
    const history = pending ? await runner.readHistory() : [];
    refusePartial(history);
    const applied = from === undefined ? migrations.applied(history) : migrations.upTo(from);
    const wanted = migrations.upTo(to);
    const plan = (
      after: readonly RecordedMigration[],
      migration: RecordedMigration,
      direction: Direction,
    ): Plan => planMigration(runner.writer, migrations.schemaAfter(after), migration, direction);
    const coming = wanted.filter((migration) => !applied.includes(migration));
    if (coming.length > 0) refuseConflicts(migrations.all);
    const going = pending ? [] : applied.slice(wanted.length).reverse();
    const plans = [
      ...coming.map((migration, index) => plan([...applied, ...coming.slice(0, index)], migration, 'up')),
      ...going.map((migration, index) => plan(applied.slice(0, applied.length - index), migration, 'down')),
    ];
    return printScript(plans, runner.writer, runner.history);
  }

  /** How the live database differs from the model. The list is empty when it does not. */
  async drift(): Promise<Drift[]> {
    const migrations = this.#load();
    const made = migrations.all.flatMap(
      (_, index) => migrations.schemaAfter(migrations.all.slice(0, index + 1)).tables,
    );
    return this.#drift(this.#model, [...new Map(made.map((table) => [tableKey(table), table])).values()]);
  }

  #drift(model: TableModel, former: readonly TableName[]): Promise<Drift[]> {
    const writer = new StepWriter(this.#connections.dialect);
    return this.#connections.withSession((session) => findDrift(session, writer, model, former));
  }

  #compare(
    migrations: MigrationSet,
    renames: AddOptions['renames'] = {},
  ): { before: SavedSnapshot; after: Snapshot; change: Diff } {
    const saved = this.#directory?.readSnapshot() ?? NO_SNAPSHOT;
    const after = takeSnapshot(this.#model);
    const known = reconcile(saved, migrations.all, migrations.schemaAfter(migrations.all), after);
    const before = { ...known, layouts: adoptColumns(known, saved, after) };
    const change = diff(before, after, readRenames(renames, before, after));
    refuseBlindMove([...change.resorted, ...partedTables(known, saved, after)], known, saved);
    return { before, after, change };
  }

  /** `down` and `status` do without this check, since they are the way out of a conflict. */
  #loadAgreeing(): MigrationSet {
    const migrations = this.#load();
    refuseConflicts(migrations.all);
    return migrations;
  }

  #load(): MigrationSet {
    const given = Object.entries(this.#options.migrations ?? {}).sort(([left], [right]) =>
      compareText(left, right),
    );
    return new MigrationSet(
      this.#directory?.load() ?? given.map(([id, migration]) => recordMigration(id, migration)),
    );
  }

  #runner(migrations: MigrationSet): Runner {
    return new Runner(this.#connections, migrations, this.#options);
  }
}
