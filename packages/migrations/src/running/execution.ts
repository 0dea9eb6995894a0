import { MigrationError } from '@keyweave/core';
import { selectRows, type MigrationLock, type Session } from '@keyweave/core/driver';
import { MigrationFailedError } from '../errors';
import { digest } from '../operations/record';
import type { Plan } from '../planning/plan';
import { perform, type Step, type StepWriter } from '../planning/step-writer';
import type { History, HistoryEntry, Progress } from './history';

const SUMMARY_LENGTH = 160;

export interface ExecutionContext {
  readonly session: Session;
  readonly lock: MigrationLock;
  readonly writer: StepWriter;
  readonly history: History;
  /** The migration's row in the history, if it has one. */
  readonly entry?: HistoryEntry;
  readonly interrupted?: 'retry' | 'skip';
  readonly onStep: (index: number, step: Step) => void;
}

/** The start of a statement, short of any values that it inserts. */
function summaryOf({ sql }: Step): string {
  const line = sql.replace(/\s+/g, ' ').replace(/(?<= VALUES) \(.*/, ' …');
  return line.length > SUMMARY_LENGTH ? `${line.slice(0, SUMMARY_LENGTH)}…` : line;
}

/** Equal statements are told apart by their count. */
function digestsOf(steps: readonly Step[]): Map<Step, string> {
  const counts = new Map<string, number>();
  return new Map(
    steps.map((step) => {
      counts.set(step.sql, (counts.get(step.sql) ?? 0) + 1);
      return [step, digest(`${counts.get(step.sql)} ${step.sql}`)];
    }),
  );
}

/** One run of one migration. Without a transaction, every step is recorded, so that a later run can go on. */
export class Execution {
  private readonly digests: Map<Step, string>;
  private readonly done: Set<string>;
  private current?: Step;

  constructor(
    private readonly plan: Plan,
    private readonly context: ExecutionContext,
  ) {
    this.digests = digestsOf(plan.steps);
    this.done = new Set(context.entry?.progress?.done);
  }

  /** Also finishes the lock, since that may be the commit. */
  async run(): Promise<void> {
    const { plan, context } = this;
    const { history, lock, entry } = context;
    await this.settleLastRun();
    const lastDone = plan.steps.findLastIndex((step) => this.isDone(step));
    try {
      await history.ensureTable(context.session);
      if (!entry) await this.send(history.insert(plan.migration, 'applying'));
      for (const [index, step] of plan.steps.entries()) {
        // A guard was written for the schema as it was at its place.
        if (this.isDone(step) || (step.kind === 'guard' && index < lastDone)) continue;
        context.onStep(index, step);
        this.current = step;
        await (lock.mode === 'atomic' ? perform(context.session, step) : this.performAndRecord(step));
        this.current = undefined;
      }
      await lock.confirm?.();
      await this.send(
        plan.direction === 'up' ? history.update(plan.migration, 'applied') : history.delete(plan.migration),
      );
      await lock.finish();
    } catch (cause) {
      throw new MigrationFailedError({
        migration: plan.migration.id,
        direction: plan.direction,
        applied: plan.steps.filter((step) => this.isDone(step)).map(summaryOf),
        failed: this.current?.kind === 'guard' ? undefined : this.current && summaryOf(this.current),
        cause,
      });
    }
  }

  private isDone(step: Step): boolean {
    return this.done.has(this.digests.get(step)!);
  }

  /** Finds out whether the step that a killed runner had started took effect. */
  private async settleLastRun(): Promise<void> {
    const { entry, interrupted } = this.context;
    const { id } = this.plan.migration;
    const started = entry?.progress?.started;
    const known = new Map([...this.digests].map(([step, key]) => [key, step]));
    const step = started && known.get(started.step);
    if ([...this.done].some((key) => !known.has(key)) || (started && !step && interrupted !== 'retry')) {
      const message = `The migration ${id} was left half-way, and steps that had run have been changed since. Restore them, and change only what comes after.`;
      throw new MigrationError('editedWhilePartial', message);
    }
    if (!step) return;
    if (started.fingerprint === undefined && interrupted === undefined) {
      const message =
        `The migration ${id} was cut off during this SQL step, and the database cannot tell whether it took effect:\n` +
        `  ${summaryOf(step)}\nLook, and then run it again with interrupted: 'skip' if it did, or 'retry' if not.`;
      throw new MigrationError('interruptedStep', message);
    }
    const tookEffect =
      started.fingerprint === undefined
        ? interrupted === 'skip'
        : started.fingerprint !== (await this.fingerprint(step));
    if (tookEffect) this.done.add(started.step);
  }

  private async performAndRecord(step: Step): Promise<void> {
    const { lock, writer } = this.context;
    const key = this.digests.get(step)!;
    const fingerprint = await this.fingerprint(step);
    // A step and its record commit together wherever they can. Should raw SQL turn out to be DDL that commits
    // by itself, the note of its start is committed with it.
    const together =
      fingerprint === undefined &&
      step.kind !== 'guard' &&
      !(step.kind === 'raw' && lock.mode === 'elsewhere');
    if (together) for (const sql of writer.dialect.begin()) await this.send(sql);
    if (step.kind !== 'guard')
      await this.record({ done: [...this.done], started: { step: key, fingerprint } });
    try {
      await perform(this.context.session, step);
    } catch (error) {
      // With a broken connection the outcome is unknown, and this fails too, so the note stays.
      await this.withdraw(together).catch(() => undefined);
      throw error;
    }
    if (step.kind === 'guard') return;
    await this.record({ done: [...this.done, key] });
    if (together) await this.send('COMMIT');
    this.done.add(key);
  }

  /** After a step failed for certain. With nothing done, the history is as it was. */
  private async withdraw(inTransaction: boolean): Promise<void> {
    const { history, lock } = this.context;
    const { migration, direction } = this.plan;
    if (inTransaction) await this.send('ROLLBACK');
    if (this.done.size > 0) return this.record({ done: [...this.done] });
    await lock.confirm?.();
    await this.send(direction === 'up' ? history.delete(migration) : history.update(migration, 'applied'));
  }

  private async record(progress: Progress): Promise<void> {
    const { migration, direction } = this.plan;
    await this.context.lock.confirm?.();
    await this.send(
      this.context.history.update(migration, direction === 'up' ? 'applying' : 'reverting', progress),
    );
  }

  private async fingerprint({ defines }: Step): Promise<string | undefined> {
    const text =
      defines && (await this.context.writer.migrations.control.fingerprint?.(this.context.session, defines));
    return text === undefined ? undefined : digest(text);
  }

  private async send(sql: string): Promise<void> {
    await selectRows(this.context.session, sql);
  }
}
