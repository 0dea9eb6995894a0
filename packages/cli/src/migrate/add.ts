import type { DataLossError } from '@keyweave/migrations';
import type { Invocation } from '../commands/command';
import { UsageError } from '../errors';
import { shownPath } from '../files/text';
import { bullets } from '../terminal/layout';
import type { Outcome } from '../terminal/output';
import { type Answers, Interview, refusal } from './consent';
import { withMigrator } from './migrator';

interface AddOptions {
  readonly rename?: readonly string[];
  readonly allowLoss?: readonly string[];
  readonly allowDataLoss?: boolean;
  readonly empty?: boolean;
}

export function add(invocation: Invocation<AddOptions>): Promise<Outcome> {
  const { args, options, output } = invocation;
  let answers: Answers = {
    renames: Object.fromEntries((options.rename ?? []).map(parseRename)),
    allowDataLoss: options.allowDataLoss ?? options.allowLoss ?? [],
  };
  return withMigrator(invocation, async (migrator) => {
    const interview = new Interview(output);
    // One answer can bring up further questions: a renamed table may have renamed columns.
    for (;;) {
      try {
        const migration = await migrator.add(args[0] as string, { ...answers, empty: options.empty });
        const text = migration
          ? [`Wrote ${shownPath(migration.path)}`, ...bullets(migration.changes)].join('\n')
          : 'The model has not changed since the last migration, so none was written.';
        return { text, json: { migration } };
      } catch (error) {
        if (!isDataLoss(error)) throw error;
        if (!output.interactive) throw refusal(error);
        answers = await interview.ask(error, answers);
      }
    }
  });
}

function isDataLoss(error: unknown): error is DataLossError {
  return error instanceof Error && 'losses' in error;
}

function parseRename(given: string): [string, string] {
  const [, from, to] = /^(.+?)=(.+)$/s.exec(given) ?? [];
  if (from) return [from, to];
  throw new UsageError(`--rename takes old=new, as in posts.title=headline or posts=articles, not ${given}.`);
}
