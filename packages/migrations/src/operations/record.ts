import { createHash } from 'node:crypto';
import { MigrationError } from '@keyweave/core';
import { readFlag, readList, readText } from '../definitions/arguments';
import { invalidMigration, messageOf } from '../errors';
import { canonical } from '../schema/plain-data';
import type { Call, Migration, MigrationBuilder } from './migration';

export const MIGRATION_FORMAT = 1;

const METHODS = Object.keys({
  ...{
    createTable: 1,
    renameTable: 1,
    dropTable: 1,
    addColumn: 1,
    alterColumn: 1,
    renameColumn: 1,
    dropColumn: 1,
  },
  ...{
    addPrimaryKey: 1,
    addAlternateKey: 1,
    addForeignKey: 1,
    addCheck: 1,
    createIndex: 1,
    renameConstraint: 1,
  },
  ...{ dropPrimaryKey: 1, dropAlternateKey: 1, dropForeignKey: 1, dropCheck: 1, dropIndex: 1 },
  ...{ createSequence: 1, dropSequence: 1, continueNumbering: 1 },
  ...{ insert: 1, update: 1, delete: 1, moveRows: 1, noteJson: 1, sql: 1, assume: 1 },
} satisfies Record<keyof MigrationBuilder, 1>);

export type Direction = 'up' | 'down';

export interface RecordedMigration {
  readonly id: string;
  readonly follows?: readonly string[];
  readonly transaction: boolean;
  readonly up: readonly Call[];
  /** Recorded only when it is needed, so that a fault in it never blocks the way up. */
  readonly down?: () => readonly Call[];
  /** Of what `up` does, so that a formatter cannot change it. */
  readonly checksum: string;
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function checksumOf(up: readonly Call[]): string {
  return digest(canonical(up));
}

/** Puts the migration's name in front of whatever goes wrong in reading it. */
export function within<T>(id: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof MigrationError && cause.code !== 'invalidMigration') throw cause;
    throw new MigrationError('invalidMigration', `The migration ${id} cannot be used. ${messageOf(cause)}`, {
      cause,
    });
  }
}

function record(write: (m: MigrationBuilder) => unknown): Call[] {
  let calls: Call[] = [];
  const builder = Object.fromEntries(
    METHODS.map((method) => [
      method,
      (...values: unknown[]): void => void calls.push([method, ...values] as unknown as Call),
    ]),
  ) as unknown as MigrationBuilder;
  builder.assume = (changes): void => {
    const outer = calls;
    outer.push(['assume', (calls = [])]);
    changes();
    calls = outer;
  };
  const result = write(builder) as Promise<unknown> | undefined;
  if (typeof result?.then !== 'function') return calls;
  result.then(undefined, () => undefined);
  throw invalidMigration('Its up and down only record steps, so they must not be async.');
}

export function recordMigration(id: string, migration: Migration): RecordedMigration {
  return within(id, () => {
    if (migration?.format > MIGRATION_FORMAT) {
      const message = `The migration ${id} has format ${migration.format}, and this release reads format ${MIGRATION_FORMAT}. Upgrade @keyweave/migrations.`;
      throw new MigrationError('newerFormat', message);
    }
    if (migration?.format !== MIGRATION_FORMAT || typeof migration.up !== 'function') {
      throw invalidMigration(`It must export a function up, and format = ${MIGRATION_FORMAT}.`);
    }
    const up = record((m) => migration.up(m));
    return {
      id,
      follows:
        migration.follows &&
        readList(migration.follows, 'Its export follows').map((each) => readText(each, 'Each id in follows')),
      transaction: readFlag(migration.transaction ?? true, 'Its export transaction'),
      up,
      down: migration.down && ((): Call[] => record((m) => migration.down!(m))),
      checksum: checksumOf(up),
    };
  });
}
