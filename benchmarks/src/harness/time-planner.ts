/* eslint-disable @typescript-eslint/no-require-imports -- the planner is not exported */
import { dirname, join } from 'node:path';

/** Puts a clock round Keyweave's planner. The result gives the time since it was last asked. */
export function timePlanner(): () => number {
  const planner = require(join(dirname(require.resolve('@keyweave/core')), 'saving/plan/plan-writes.js'));
  const { planWrites } = planner;
  let elapsed = 0;
  planner.planWrites = (...args: unknown[]): unknown => {
    const start = performance.now();
    const plan = planWrites(...args);
    elapsed += performance.now() - start;
    return plan;
  };
  return () => {
    const taken = elapsed;
    elapsed = 0;
    return taken;
  };
}
