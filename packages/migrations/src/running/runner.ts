import { MigrationError } from '@keyweave/core';
import {
  describeTable,
  selectRows,
  type LockRequest,
  type MigrationLock,
  type Session,
} from '@keyweave/core/driver';
import type { DatabaseConnections } from '@keyweave/core/internal';
import type { Direction, RecordedMigration } from '../operations/record';
import { planMigration, type Plan } from '../planning/plan';
import { StepWriter } from '../planning/step-writer';
import { sameData } from '../schema/plain-data';
import { Execution } from './execution';
import { History, type HistoryEntry } from './history';
import { locked } from './locked';
import { refusePartial, type MigrationSet } from './migration-set';

interface Subject {
  readonly migration: string;
  readonly direction: Direction;
}

/** What a runner tells as it works. */
export type MigrationProgress =
  /** Another runner holds the lock. */
  | { readonly kind: 'waiting' }
  | ({ readonly kind: 'started' | 'finished' } & Subject)
  /** About to run, and counted from 1. */
  | ({
      readonly kind: 'step';
      readonly step: number;
      readonly steps: number;
      readonly sql: string;
    } & Subject);

export interface RunnerOptions {
  readonly onProgress?: (progress: MigrationProgress) => void;
  /** How long to wait for another runner. Ten minutes by default. */
  readonly lockTimeoutMs?: number;
}

export interface ResumeOptions {
  /** Whether to run again or to pass over a hand-written step that was cut off outside a transaction. */
  readonly interrupted?: 'retry' | 'skip';
}

const PLAIN: LockRequest = { transaction: true, unchecked: false };

type Chooser = (history: readonly HistoryEntry[], done: number) => RecordedMigration | undefined;

/** Applies and reverts migrations, each under the lock and by the history as it is then. */
export class Runner {
  readonly writer: StepWriter;
  readonly history: History;

  constructor(
    private readonly connections: DatabaseConnections,
    private readonly migrations: MigrationSet,
    private readonly options: RunnerOptions,
  ) {
    this.writer = new StepWriter(connections.dialect);
    this.history = new History(this.writer);
  }

  readHistory(): Promise<HistoryEntry[]> {
    return this.connections.withSession((session) => this.history.read(session));
  }

  up(to: string | undefined, resume: ResumeOptions): Promise<string[]> {
    return this.run('up', resume, (history) => {
      refusePartial(history, 'applying');
      return this.migrations.pending(history, to).at(0);
    });
  }

  down(to: string | undefined, steps: number, resume: ResumeOptions): Promise<string[]> {
    const kept = to === undefined ? undefined : this.migrations.find(to).id;
    return this.run('down', resume, (history, done) => {
      refusePartial(history, 'reverting');
      if (kept !== undefined && !history.some(({ id }) => id === kept)) {
        throw new MigrationError(
          'unknownMigration',
          `The migration ${kept} is not applied, so there is no way down to it.`,
        );
      }
      const last = history.at(-1);
      if (!last || last.id === kept || done >= steps) return undefined;
      if (last.state !== 'baseline') return this.migrations.require(last.id);
      const message = `The migration ${last.id} is a baseline: reverting it would drop tables that it never made.`;
      throw new MigrationError('irreversible', message);
    });
  }

  /** Records those of the migrations that are still pending. */
  recordBaseline(candidates: readonly RecordedMigration[]): Promise<string[]> {
    return this.underLock(PLAIN, async (session, lock) => {
      const history = await this.history.read(session);
      const pending = candidates.filter(({ id }) => !history.some((entry) => entry.id === id));
      await this.history.ensureTable(session);
      for (const migration of pending) await selectRows(session, this.history.insert(migration, 'baseline'));
      await lock.finish();
      return pending.map(({ id }) => id);
    });
  }

  private async run(direction: Direction, resume: ResumeOptions, choose: Chooser): Promise<string[]> {
    const done: string[] = [];
    // What a migration asks of the lock is known only under it, so the lock is sometimes taken twice.
    for (let request: LockRequest | undefined = PLAIN; request;) {
      const held: LockRequest = request;
      request = await this.underLock(held, async (session, lock) => {
        const history = await this.history.read(session);
        const migration = choose(history, done.length);
        const schema = migration && this.migrations.schemaAfter(this.migrations.applied(history));
        const plan = schema && planMigration(this.writer, schema, migration, direction);
        if (!plan || !sameData(plan.request, held)) return lock.finish().then(() => plan?.request);
        if (history.length === 0) await this.refuseExistingTables(session, plan);
        const entry = history.find(({ id }) => id === plan.migration.id);
        const execute = (worker: Session): Promise<void> => this.execute(plan, worker, lock, entry, resume);
        await (lock.mode === 'elsewhere' ? this.connections.withSession(execute) : execute(session));
        done.push(plan.migration.id);
        return PLAIN;
      });
    }
    return done;
  }

  private async execute(
    plan: Plan,
    session: Session,
    lock: MigrationLock,
    entry: HistoryEntry | undefined,
    { interrupted }: ResumeOptions,
  ): Promise<void> {
    const { writer, history } = this;
    const subject = { migration: plan.migration.id, direction: plan.direction };
    const onStep = (index: number, { sql }: { sql: string }): void =>
      this.report({ kind: 'step', ...subject, step: index + 1, steps: plan.steps.length, sql });
    this.report({ kind: 'started', ...subject });
    await new Execution(plan, { session, lock, writer, history, entry, interrupted, onStep }).run();
    this.report({ kind: 'finished', ...subject });
  }

  private async refuseExistingTables(session: Session, { migration }: Plan): Promise<void> {
    const existing = await this.writer.dialect.schema.existing(
      session,
      this.migrations.schemaAfter([migration]),
    );
    // One that starts with SQL may be clearing the way itself.
    if (existing.length === 0 || !migration.up[0][0].startsWith('create')) return;
    const message =
      `The database has no history of migrations, but already has ${existing.map(describeTable).join(', ')}. ` +
      `If it was made in another way, record ${migration.id} as applied with baseline.`;
    throw new MigrationError('needsBaseline', message);
  }

  private underLock<T>(
    request: LockRequest,
    work: (session: Session, lock: MigrationLock) => Promise<T>,
  ): Promise<T> {
    const { lockTimeoutMs: timeoutMs = 600_000 } = this.options;
    const onWait = (): void => this.report({ kind: 'waiting' });
    return locked(this.connections, this.writer.migrations.control, { request, timeoutMs, onWait }, work);
  }

  /** A listener that throws must not stop a migration half-way. */
  private report(progress: MigrationProgress): void {
    try {
      this.options.onProgress?.(progress);
    } catch (thrown) {
      process.emitWarning(`A progress listener threw: ${String(thrown)}`, 'KeyweaveWarning');
    }
  }
}
