import type { Plan } from '../planning/plan';
import type { StepWriter } from '../planning/step-writer';
import type { History } from './history';

/** A hand-written step may end in a comment, which would swallow the semicolon. */
function terminated(sql: string): string {
  return /(?:--|#)[^\n']*$/.test(sql) ? `${sql}\n;\n` : `${sql};\n`;
}

function comment(text: string): string {
  return `-- ${text.replace(/\s+/g, ' ')}\n`;
}

/** The SQL of some migrations, which keeps the history as the runner does. */
export function printScript(
  plans: readonly Plan[],
  { migrations: { control } }: StepWriter,
  history: History,
): string {
  if (plans.length === 0) return '';
  const sections = plans.map(({ migration, direction, steps, request }) => {
    const { before, after } = control.frame(request);
    const absent = `SELECT 1 WHERE NOT EXISTS (${history.find(migration, 'applied')})`;
    const [guard, record] =
      direction === 'up'
        ? [
            control.refusal(history.find(migration), `${migration.id} is applied already.`),
            history.insert(migration, 'applied'),
          ]
        : [control.refusal(absent, `${migration.id} is not applied.`), history.delete(migration)];
    const statements = [...before, guard, ...steps.map(({ sql }) => sql).filter(Boolean), record, ...after];
    return (
      comment(direction === 'up' ? migration.id : `Revert ${migration.id}`) +
      statements.map(terminated).join('')
    );
  });
  const { advice, statements } = control.preamble;
  return [comment(advice) + [...statements, history.create()].map(terminated).join(''), ...sections].join(
    '\n',
  );
}
