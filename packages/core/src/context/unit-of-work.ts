import type { Model } from '../model/entity-model';
import type { QueryHost } from '../query/query-host';
import { explainConstraint } from '../saving/execution/explain-constraint';
import { findStale, ShortBatch, staleError } from '../saving/execution/stale-rows';
import { writeChanges } from '../saving/write-changes';
import type { Dialect } from '../sql/dialect';
import type { Session } from '../sql/driver';
import { ChangeSet } from '../tracking/changes/change-set';
import { detectChanges } from '../tracking/changes/detect-changes';
import { validateUnread } from '../tracking/changes/validate-changes';
import type { StoredEntity } from '../tracking/snapshot';
import { Tracker } from '../tracking/tracker';
import { AfterSaveSession } from './after-save-session';
import type { Connections } from './connections';
import { TransactionScope } from './transaction-scope';

/** The state behind one `DbContext`, and the face that it shows to queries and saves. */
export class UnitOfWork implements QueryHost {
  readonly tracker = new Tracker();
  readonly transactions: TransactionScope;
  readonly dialect: Dialect;
  /** Settles, and never rejects, when the save that is writing has been accepted or has failed. */
  runningSave: Promise<void> | undefined = undefined;

  constructor(
    readonly model: Model,
    connections: Connections,
    readonly filterValues: Readonly<Record<string, unknown>>,
  ) {
    this.transactions = new TransactionScope(connections);
    this.dialect = connections.dialect;
  }

  get inTransaction(): boolean {
    return this.transactions.isOpen;
  }

  get reader(): Session {
    return new AfterSaveSession(this.transactions.reader, this);
  }

  write<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.transactions.write(work);
  }

  async atomically<T>(work: (session: Session) => Promise<T>): Promise<T> {
    try {
      return await this.transactions.atomically(work);
    } catch (error) {
      throw error instanceof ShortBatch ? await this.nameStaleRows(error) : error;
    }
  }

  async deleteStored(session: Session, entities: readonly StoredEntity[]): Promise<void> {
    const changeSet = new ChangeSet(this.model, new Tracker(), []);
    for (const entity of entities) changeSet.ofStored(entity).remove();
    await writeChanges(this, session, changeSet, this.inTransaction);
  }

  explain(error: unknown): unknown {
    return explainConstraint(this.model, error, []);
  }

  async saveApart(session: Session, tracker: Tracker): Promise<void> {
    const changeSet = detectChanges(this.model, tracker);
    validateUnread(changeSet);
    await writeChanges(this, session, changeSet, this.inTransaction);
  }

  /** If the rows cannot be read, or have come back, the whole batch is suspect. */
  private async nameStaleRows({ rows }: ShortBatch): Promise<Error> {
    const stale =
      rows.length === 1
        ? rows
        : await this.transactions
            .atomically((session) => findStale(this.dialect.writer, session, rows))
            .catch(() => rows);
    return staleError((stale.length > 0 ? stale : rows).map(({ origin }) => origin));
  }
}
