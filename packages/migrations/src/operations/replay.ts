import type { TableModel } from '@keyweave/core/driver';
import { EMPTY_SCHEMA } from '../schema/tables';
import { applyCall } from './apply';
import { within, type RecordedMigration } from './record';

/** Works out what a run of migrations makes. It remembers each run, since the next is usually one longer. */
export class Replay {
  private readonly next = new Map<RecordedMigration, Replay>();

  constructor(readonly schema: TableModel = EMPTY_SCHEMA) {}

  after(migrations: readonly RecordedMigration[]): TableModel {
    return migrations.reduce<Replay>((state, migration) => state.step(migration), this).schema;
  }

  private step(migration: RecordedMigration): Replay {
    let state = this.next.get(migration);
    if (!state) {
      state = new Replay(within(migration.id, () => migration.up.reduce(applyCall, this.schema)));
      this.next.set(migration, state);
    }
    return state;
  }
}
