import { AsyncLocalStorage } from 'node:async_hooks';
import { acceptSave, NOTHING_WRITTEN, type SaveResult } from '../saving/accept-save';
import { explainConstraint } from '../saving/execution/explain-constraint';
import { writeChanges, type Written } from '../saving/write-changes';
import type { ChangeSet } from '../tracking/changes/change-set';
import { detectChanges } from '../tracking/changes/detect-changes';
import { validateUnread } from '../tracking/changes/validate-changes';
import { journalEdits } from '../tracking/checkpoint';
import type { DbContext } from './db-context';
import type { Interceptor } from './interceptor';
import { Turnstile } from './turnstile';
import type { UnitOfWork } from './unit-of-work';

/** The save whose interceptors the caller is running under. */
const intercepting = new AsyncLocalStorage<{ saver: Saver | undefined }>();

/** Runs one context's saves, one at a time. */
export class Saver {
  private readonly saves = new Turnstile();

  constructor(
    private readonly work: UnitOfWork,
    private readonly db: DbContext,
    private readonly interceptors: readonly Interceptor[],
  ) {}

  async saveChanges(): Promise<SaveResult> {
    if (this.interceptors.length === 0) return this.saves.run(() => this.save());
    if (intercepting.getStore()?.saver === this) return this.save();
    const result = await this.saves.run(() => this.work.transactions.run(() => this.saveIntercepted()));
    // Only now that the turn is over, since afterCommit may save again.
    await this.work.transactions.notifyCommit();
    return result;
  }

  private async saveIntercepted(): Promise<SaveResult> {
    await this.intercept('beforeSave', (interceptor) => interceptor.beforeSave?.(this.db));
    const result = await this.save();
    await this.intercept('afterSave', (interceptor) => interceptor.afterSave?.(this.db, result));
    return result;
  }

  private async intercept(
    hook: keyof Interceptor,
    call: (interceptor: Interceptor) => void | Promise<void>,
  ): Promise<void> {
    const interested = this.interceptors.filter((interceptor) => interceptor[hook] !== undefined);
    if (interested.length === 0) return;
    const { model, tracker, transactions } = this.work;
    const marker: { saver: Saver | undefined } = { saver: this };
    try {
      await journalEdits(model, tracker, transactions.journal, () =>
        intercepting.run(marker, async () => {
          for (const interceptor of interested) await call(interceptor);
        }),
      );
    } finally {
      marker.saver = undefined;
    }
  }

  private async save(): Promise<SaveResult> {
    const { work } = this;
    const { transactions } = work;
    transactions.checkWritable();
    const changeSet = detectChanges(work.model, work.tracker);
    validateUnread(changeSet);
    if (changeSet.unlinks.length === 0 && !changeSet.changes.some(({ isWritten }) => isWritten)) {
      return acceptSave(changeSet, NOTHING_WRITTEN, transactions.journal);
    }
    const { journal } = transactions;
    work.tracker.restated = new Set();
    let releaseReads!: () => void;
    work.runningSave = new Promise((resolve) => (releaseReads = resolve));
    try {
      const written = await this.write(changeSet);
      if (this.interceptors.length > 0) transactions.onCommit(() => this.afterCommit());
      return acceptSave(changeSet, written, journal);
    } finally {
      work.tracker.restated = work.runningSave = undefined;
      releaseReads();
    }
  }

  private async write(changeSet: ChangeSet): Promise<Written> {
    const { work } = this;
    const { isOpen } = work.transactions;
    let written: Written | undefined;
    try {
      return await work.atomically(
        async (session) => (written = await writeChanges(work, session, changeSet, isOpen)),
      );
    } catch (error) {
      // A deferred check fails at the commit.
      throw written ? explainConstraint(work.model, error, written.rows) : error;
    }
  }

  private async afterCommit(): Promise<void> {
    for (const interceptor of this.interceptors) await interceptor.afterCommit?.(this.db);
  }
}
