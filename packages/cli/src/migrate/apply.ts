import type { Invocation } from '../commands/command';
import { bullets, counted } from '../terminal/layout';
import type { Outcome } from '../terminal/output';
import { withMigrator } from './migrator';

interface ApplyOptions {
  readonly to?: string;
  readonly interrupted?: 'retry' | 'skip';
  readonly steps?: number;
  readonly all?: boolean;
}

function summary(verb: string, ids: readonly string[], otherwise: string): string {
  return ids.length === 0
    ? otherwise
    : [`${verb} ${counted(ids.length, 'migration')}:`, ...bullets(ids)].join('\n');
}

export function up(invocation: Invocation<ApplyOptions>): Promise<Outcome> {
  const { to, interrupted } = invocation.options;
  return withMigrator(invocation, async (migrator) => {
    const applied = await migrator.up({ to, interrupted });
    return { text: summary('Applied', applied, 'There is no migration to apply.'), json: { applied } };
  });
}

export function down(invocation: Invocation<ApplyOptions>): Promise<Outcome> {
  const { to, steps, all, interrupted } = invocation.options;
  return withMigrator(invocation, async (migrator) => {
    const reverted = await migrator.down({ to, steps: all ? Infinity : steps, interrupted });
    return { text: summary('Reverted', reverted, 'There is no migration to revert.'), json: { reverted } };
  });
}

export function baseline(invocation: Invocation<ApplyOptions>): Promise<Outcome> {
  return withMigrator(invocation, async (migrator) => {
    const recorded = await migrator.baseline({ to: invocation.options.to });
    return { text: summary('Recorded', recorded, 'There is no migration to record.'), json: { recorded } };
  });
}
