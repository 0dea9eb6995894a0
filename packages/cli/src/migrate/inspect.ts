import { resolve } from 'node:path';
import type { MigrationStatus } from '@keyweave/migrations';
import type { Invocation } from '../commands/command';
import { ExitCode } from '../errors';
import { shownPath } from '../files/text';
import { writeText } from '../files/write';
import { aligned, bullets } from '../terminal/layout';
import type { Outcome } from '../terminal/output';
import { withMigrator } from './migrator';

const STATES = {
  applied: '',
  pending: '',
  partial: 'stopped half-way: "migrate up" resumes it',
  unknown: 'applied, but it has no file here',
};

export function status(invocation: Invocation): Promise<Outcome> {
  return withMigrator(invocation, async (migrator, { migrationsDirectory }) => {
    const migrations = await migrator.status();
    const rows = migrations.map(({ id, state, appliedAt, edited }) => [
      state,
      id,
      appliedAt?.toISOString().replace(/T(.{8}).*/, ' $1 UTC') ?? '',
      edited ? 'edited since it was applied' : STATES[state],
    ]);
    const none = `There are no migrations in ${shownPath(migrationsDirectory)}. Write one with "keyweave migrate add <name>".`;
    return { text: aligned(rows, '').join('\n') || none, json: { migrations } };
  });
}

interface ScriptOptions {
  readonly from?: string;
  readonly to?: string;
  readonly pending?: boolean;
  readonly out?: string;
}

export async function script(invocation: Invocation<ScriptOptions>): Promise<Outcome> {
  const { from, to, pending, out } = invocation.options;
  const sql = await withMigrator(invocation, (migrator) => migrator.script({ from, to, pending }));
  if (out === undefined) return { text: sql, json: { sql } };
  writeText(out, sql);
  return { text: `Wrote ${out}.`, json: { file: resolve(out) } };
}

function titledLists(lists: Record<string, readonly string[]>): string[] {
  return Object.entries(lists)
    .filter(([, items]) => items.length > 0)
    .map(([title, items]) => [title, ...bullets(items)].join('\n'));
}

export function check(invocation: Invocation<{ readonly offline?: boolean }>): Promise<Outcome> {
  const { offline } = invocation.options;
  return withMigrator(invocation, async (migrator) => {
    const changes = await migrator.changes();
    const states = offline ? [] : await migrator.status();
    const ids = (matches: (status: MigrationStatus) => boolean): string[] =>
      states.filter(matches).map(({ id }) => id);
    const pending = ids(({ state }) => state === 'pending' || state === 'partial');
    const edited = ids((status) => status.edited);
    const unknown = ids(({ state }) => state === 'unknown');
    const drift = offline ? [] : await migrator.drift();

    const findings = titledLists({
      'No migration records these changes to the model. Run "keyweave migrate add <name>".': changes,
      'These migrations are not applied. Run "keyweave migrate up".': pending,
      'The database differs from the model:': drift.map(({ message }) => message),
    });
    // These fail nothing: a database is ahead of the code during a deployment, and an edit may be meant for new ones.
    const warnings = titledLists({
      'Warning: these migrations were edited after this database applied them.': edited,
      'Warning: this database has applied migrations that have no file here.': unknown,
    });
    const ok = findings.length === 0;
    const agreed = offline
      ? 'The migrations match the model.'
      : 'The migrations and the database match the model.';
    return {
      text: [...(ok ? [agreed] : findings), ...warnings].join('\n\n'),
      json: offline ? { ok, changes } : { ok, changes, pending, drift, edited, unknown },
      exitCode: ok ? ExitCode.ok : ExitCode.outdated,
    };
  });
}
