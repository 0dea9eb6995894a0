import type { Session, Statement, StatementResult } from '../sql/driver';

/** Holds reads back while a save runs. They would find its new rows before the tracker knows their objects. */
export class AfterSaveSession implements Session {
  constructor(
    private readonly inner: Session,
    private readonly work: { readonly runningSave: Promise<void> | undefined },
  ) {}

  execute(statement: Statement): Promise<StatementResult> {
    const { runningSave } = this.work;
    return runningSave ? runningSave.then(() => this.execute(statement)) : this.inner.execute(statement);
  }

  async *stream(statement: Statement): AsyncIterable<StatementResult> {
    while (this.work.runningSave) await this.work.runningSave;
    yield* this.inner.stream(statement);
  }
}
