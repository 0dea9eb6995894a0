import { MigrationError } from '@keyweave/core';

/** Data that a change of the model would lose, or might not be able to keep. */
export interface DataLoss {
  readonly kind: 'table' | 'column' | 'rows' | 'narrowing';
  /** `posts`, `posts.title` or a class's name: what `allowDataLoss` lists to accept this loss alone. */
  readonly subject: string;
  readonly message: string;
}

/** Something that went and something that came, which may be one thing. `{ [from]: to }` says that it is. */
export interface LikelyRename {
  readonly kind: 'table' | 'column' | 'class' | 'property';
  readonly from: string;
  readonly to: string;
}

function refusal(losses: readonly DataLoss[], likelyRenames: readonly LikelyRename[]): string {
  const renames = likelyRenames.map(({ from, to }) => `  - ${JSON.stringify(from)}: ${JSON.stringify(to)}`);
  return [
    'The migration could lose data, so it was not written:',
    ...losses.map(({ message }) => `  - ${message}`),
    ...(renames.length > 0 ? ['If one of these is a rename, pass it in renames:', ...renames] : []),
    'To accept the loss, pass allowDataLoss.',
  ].join('\n');
}

/** `add` wrote nothing, because the change needs consent. */
export class DataLossError extends MigrationError {
  constructor(
    readonly losses: readonly DataLoss[],
    /** The likeliest first. Several may share a `from` or a `to`. */
    readonly likelyRenames: readonly LikelyRename[],
  ) {
    super('dataLoss', refusal(losses, likelyRenames));
  }
}

export interface Failure {
  readonly migration: string;
  readonly direction: 'up' | 'down';
  /** The beginnings of the statements that took effect and stay in effect. */
  readonly applied: readonly string[];
  /** The beginning of the statement that failed, if one did. */
  readonly failed?: string;
  readonly cause: unknown;
}

function outcome({ direction, applied, cause }: Failure): string[] {
  if ((cause as { code?: string }).code === 'connectionLost') {
    return [`Run ${direction} again: it finds out how far this run got, and goes on from there.`];
  }
  if (applied.length === 0) return ['Nothing of it was applied.'];
  return [
    'These steps were applied, and could not be rolled back:',
    ...applied.map((step, index) => `  ${index + 1}. ${step}`),
    `Mend the cause, then run ${direction} again to resume after them.`,
  ];
}

/** A step of a migration failed. Earlier migrations of the same run stay applied. */
export class MigrationFailedError extends MigrationError {
  readonly migration: string;
  readonly applied: readonly string[];
  readonly failed?: string;

  constructor(failure: Failure) {
    const { migration, direction, failed, cause } = failure;
    const subject = direction === 'up' ? `The migration ${migration}` : `Reverting ${migration}`;
    const lines = [
      `${subject} failed${failed ? ` at: ${failed}` : '.'}`,
      messageOf(cause),
      ...outcome(failure),
    ];
    super('migrationFailed', lines.join('\n'), { cause });
    this.migration = migration;
    this.applied = failure.applied;
    this.failed = failed;
  }
}

export function messageOf(error: unknown): string {
  return String((error as { message?: unknown } | undefined)?.message ?? error);
}

export function invalidMigration(message: string): MigrationError {
  return new MigrationError('invalidMigration', message);
}
