import type { DatabaseName } from '../clients/client';
import type { ContenderName } from '../contenders/contender';
import { type Result, timeRatio, timingOf } from '../harness/results';
import type { Workload } from '../workloads/workloads';

/** Kysely is a query builder, so it is shown but is no rival. */
const ORMS: readonly ContenderName[] = ['typeorm', 'mikro-orm', 'drizzle', 'prisma'];

/** The most that Keyweave should take, as a multiple of the floor: on the servers, and on SQLite. */
const GOALS: Record<Workload['action'], readonly [number, number]> = {
  insert: [1.3, 2],
  remove: [1.3, 2],
  readItems: [1.1, 1.3],
  readTracked: [1.4, 1.8],
  readAuthors: [1.4, 1.8],
  readVehicles: [1.3, 2],
  find: [1.2, 2],
  change: [1.5, 2],
  coldStart: [2.5, 4],
};

/** For ten times the size. */
export const MOST_TIME_GROWTH = 12;
export const MOST_MEMORY_GROWTH = 10;
export const MOST_TRACKING_BYTES = 500;

export function goalOf(workload: Workload, database: DatabaseName): number {
  return GOALS[workload.action][database === 'sqlite' ? 1 : 0];
}

export function fastestOrm(result: Result | undefined): ContenderName | undefined {
  const able = ORMS.filter((name) => timingOf(result, name));
  return able.sort((left, right) => timeRatio(result, left, right)! - 1)[0];
}
