import type { MigrationProgress } from '@keyweave/migrations';
import { visible } from '../code/literals';
import type { Output } from '../terminal/output';

/** A step is named once it has taken this long, so that quick migrations stay at a line each. */
const SLOW_MS = 2000;
const SHOWN_SQL = 100;

export function progressReporter(output: Output): (event: MigrationProgress) => void {
  let slowStep: NodeJS.Timeout | undefined;
  return (event) => {
    clearTimeout(slowStep);
    if (event.kind === 'waiting') output.progress('Waiting for another runner to finish...');
    if (event.kind === 'started') {
      output.progress(`${event.direction === 'up' ? 'Applying' : 'Reverting'} ${event.migration}...`);
    }
    if (event.kind === 'step') {
      const sql = visible(event.sql.replace(/\s+/g, ' ').slice(0, SHOWN_SQL));
      slowStep = setTimeout(
        () => output.progress(`  step ${event.step} of ${event.steps}: ${sql}`),
        SLOW_MS,
      ).unref();
    }
  };
}
