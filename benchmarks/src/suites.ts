// What a run measures. The rounds and sizes keep the whole of it under an hour on two cores.
import type { DatabaseName } from './clients/client';
import type { Trial } from './harness/measure';
import type { Probe } from './harness/probe';
import type { Options, Suite } from './options';
import { EVERYDAY, ORDERING, type Workload, workloadById } from './workloads/workloads';

type Effort = Pick<Trial, 'warmUps' | 'rounds' | 'leastRounds' | 'budgetMs'>;

const LIGHT: Effort = { warmUps: 5, rounds: 17, leastRounds: 3, budgetMs: 600 };
const MIDDLING: Effort = { warmUps: 3, rounds: 5, leastRounds: 1, budgetMs: 600 };
const HEAVY: Effort = { warmUps: 1, rounds: 3, leastRounds: 1, budgetMs: 600 };
/** For attempts of many seconds, which warm themselves up. */
const ONCE: Effort = { warmUps: 0, rounds: 1, leastRounds: 1, budgetMs: 0 };

const MILLION = 1_000_000;

function effortFor(workload: Workload, size: number): Effort {
  if (size >= MILLION) return ONCE;
  if (size >= MILLION / 10) return HEAVY;
  return size <= 1000 || (EVERYDAY.includes(workload) && workload.model !== 'sakila') ? LIGHT : MIDDLING;
}

function trial(workload: Workload, size = workload.size): Trial {
  return { workload, size, contenders: workload.contenders, ...effortFor(workload, size) };
}

function alone(id: string, size: number): Trial {
  return { ...trial(workloadById(id), size), contenders: ['keyweave'] };
}

function growth(): Trial[] {
  const pairs = workloadById('insert-pairs-nullable');
  const batched = (size: number): Trial => ({
    ...trial(pairs, size),
    contenders: ['keyweave', 'insert-then-update'],
  });
  const besideFloor = (id: string): Trial => ({
    ...trial(workloadById(id), 100_000),
    contenders: ['floor', 'keyweave'],
    rounds: 7,
  });
  const others = ['insert-ring-required', 'insert-dense-required', 'delete-pairs-required'];
  return [
    trial(pairs, 1000),
    ...others.map((id) => alone(id, 1000)),
    ...['W1', 'W4-tracked'].map(besideFloor),
    ...others.map((id) => alone(id, 100_000)),
    batched(100_000),
    batched(MILLION),
  ];
}

const TRIALS: Record<Suite, () => Trial[]> = {
  everyday: () => EVERYDAY.map((workload) => trial(workload)),
  ordering: () => ORDERING.map((workload) => trial(workload)),
  growth,
  limits: () => [],
};

export function trialsFor(options: Options): Trial[] {
  const { workloads, sizes, contenders, rounds, profile } = options;
  const chosen =
    workloads?.map((workload) => trial(workload)) ?? options.suites.flatMap((suite) => TRIALS[suite]());
  const resized = (workload: Workload): Trial[] =>
    workload.fixedSize ? [trial(workload)] : sizes!.map((size) => trial(workload, size));
  return (sizes ? [...new Set(chosen.map(({ workload }) => workload))].flatMap(resized) : chosen)
    .map((each) => ({
      ...each,
      ...(rounds && { rounds, leastRounds: rounds }),
      contenders: contenders?.filter((name) => each.workload.contenders.includes(name)) ?? each.contenders,
      profile,
    }))
    .filter((each) => each.contenders.length > 0);
}

/** The model and the memory of a save hardly depend on the database, so they are measured on the quickest. */
export function probesFor({ suites, workloads }: Options, database: DatabaseName): Probe[] {
  if (workloads || !suites.includes('limits')) return [];
  const at = (probe: Probe['probe'], sizes: number[]): Probe[] => sizes.map((size) => ({ probe, size }));
  const once = [...at('saving', [10_000, 100_000]), ...at('model', [20, 200, 2000])];
  return [...at('tracking', [100_000]), ...(database === 'sqlite' ? once : [])];
}
