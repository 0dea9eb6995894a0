import { MigrationError } from '@keyweave/core';
import { selectRows, tree, type Session, type Stored, type Table } from '@keyweave/core/driver';
import { readTable } from '../definitions/read-definitions';
import type { RecordedMigration } from '../operations/record';
import type { StepWriter } from '../planning/step-writer';

const FORMAT = 1;

const TABLE: Table = readTable('keyweave_migrations', {
  columns: [
    { name: 'id', type: 'string', length: 255 },
    { name: 'position', type: 'int' },
    { name: 'format', type: 'int' },
    { name: 'state', type: 'string', length: 16 },
    { name: 'checksum', type: 'string', length: 64 },
    { name: 'applied_at', type: 'datetime' },
    { name: 'progress', type: 'string', nullable: true },
  ],
  primaryKey: { name: 'pk_keyweave_migrations', columns: ['id'] },
});

const MODEL = { tables: [TABLE], sequences: [] };

/** How far a migration has come, where it has no transaction. Steps are known by their digests. */
export interface Progress {
  readonly done: readonly string[];
  /** The step that was under way, and the digest of its table's definition before it. */
  readonly started?: { readonly step: string; readonly fingerprint?: string };
}

export interface HistoryEntry {
  readonly id: string;
  /** A `baseline` was recorded without being run. */
  readonly state: 'applied' | 'baseline' | 'applying' | 'reverting';
  readonly checksum: string;
  readonly appliedAt: Date;
  readonly progress?: Progress;
}

export function isPartial({ state }: HistoryEntry): boolean {
  return state === 'applying' || state === 'reverting';
}

/** The table of applied migrations. Its statements have no parameters, so that scripts can use them too. */
export class History {
  private readonly name: string;

  constructor(private readonly writer: StepWriter) {
    this.name = writer.sql.tableName(TABLE);
  }

  /** In the order in which they were applied. */
  async read(session: Session): Promise<HistoryEntry[]> {
    if (!(await this.exists(session))) return [];
    const rows = await selectRows<Record<string, string | null>>(
      session,
      `SELECT * FROM ${this.name} ORDER BY ${this.quote('position')}`,
    );
    const newer = rows.find(({ format }) => Number(format) > FORMAT);
    if (newer) {
      const message = `The table ${TABLE.name} has format ${newer.format}, and this release reads format ${FORMAT}. Upgrade @keyweave/migrations.`;
      throw new MigrationError('newerFormat', message);
    }
    const instant = this.writer.dialect.wire.decoder({ kind: 'datetime' });
    return rows.map(({ id, state, checksum, applied_at, progress }) => ({
      id: id!,
      state: state as HistoryEntry['state'],
      checksum: checksum!,
      appliedAt: new Date(instant(applied_at) as number),
      progress: progress === null ? undefined : (JSON.parse(progress) as Progress),
    }));
  }

  async ensureTable(session: Session): Promise<void> {
    if (!(await this.exists(session))) await selectRows(session, this.create());
  }

  create(): string {
    return this.writer.dialect.schema.create(MODEL)[0].replace('CREATE TABLE', '$& IF NOT EXISTS');
  }

  insert({ id, checksum }: RecordedMigration, state: HistoryEntry['state']): string {
    const position = `coalesce(max(${this.quote('position')}), 0) + 1`;
    const values = [
      this.text(id),
      position,
      FORMAT,
      this.text(state),
      this.text(checksum),
      this.writer.migrations.values.now,
    ];
    const columns = TABLE.columns.slice(0, values.length).map(({ name }) => this.quote(name));
    return `INSERT INTO ${this.name} (${columns.join(', ')})\n  SELECT ${values.join(', ')} FROM ${this.name}`;
  }

  update({ id, checksum }: RecordedMigration, state: HistoryEntry['state'], progress?: Progress): string {
    const values = {
      state,
      progress: progress ? JSON.stringify(progress) : null,
      ...(state === 'applying' && { checksum }),
    };
    const set = Object.entries(values).map(
      ([column, value]) => `${this.quote(column)} = ${this.text(value)}`,
    );
    return `UPDATE ${this.name} SET ${set.join(', ')} WHERE id = ${this.text(id)}`;
  }

  delete({ id }: RecordedMigration): string {
    return `DELETE FROM ${this.name} WHERE id = ${this.text(id)}`;
  }

  /** A query that finds a row if the migration is in the history. */
  find({ id }: RecordedMigration, state?: HistoryEntry['state']): string {
    return `SELECT 1 FROM ${this.name} WHERE id = ${this.text(id)}${state ? ` AND state = ${this.text(state)}` : ''}`;
  }

  private async exists(session: Session): Promise<boolean> {
    return (await this.writer.dialect.schema.existing(session, MODEL)).length > 0;
  }

  private quote(name: string): string {
    return this.writer.sql.quote(name);
  }

  private text(value: Stored): string {
    return this.writer.sql.literal(value, tree.STRING);
  }
}
