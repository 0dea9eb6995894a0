// What a run measures. The rounds and sizes keep the whole of it to about an hour on two cores.
import type { DatabaseName } from './clients/client';
import type { ContenderName } from './contenders/contender';
import type { Trial } from './harness/measure';
import type { Probe } from './harness/probe';
import type { Options, Suite } from './options';
import { EVERYDAY, ORDERING, type Workload, workloadById } from './workloads/workloads';

type Effort = Pick<Trial, 'warmUps' | 'rounds' | 'leastRounds' | 'budgetMs'>;

const LIGHT: Effort = { warmUps: 5, rounds: 17, leastRounds: 3, budgetMs: 600 };
const MIDDLING: Effort = { warmUps: 3, rounds: 5, leastRounds: 1, budgetMs: 600 };
const SAKILA: Effort = { ...MIDDLING, rounds: 9 };
const HEAVY: Effort = { warmUps: 2, rounds: 5, leastRounds: 1, budgetMs: 600 };
/** For attempts of many seconds. The first also grows the heap, and the median leaves it out. */
const VAST: Effort = { warmUps: 0, rounds: 3, leastRounds: 3, budgetMs: 0 };

const MILLION = 1_000_000;

function effortFor(workload: Workload, size: number): Effort {
  if (size >= MILLION) return VAST;
  if (size >= MILLION / 10) return HEAVY;
  if (EVERYDAY.includes(workload)) return workload.model === 'sakila' ? SAKILA : LIGHT;
  return size <= 1000 ? LIGHT : MIDDLING;
}

const FLAT = ['W1', 'W4-tracked'];
const PAIRS = 'insert-pairs-nullable';
const TANGLED = ['insert-ring-required', 'insert-dense-required', 'delete-pairs-required'];

function tenthsFor({ id }: Workload, size: number): number {
  const least = FLAT.includes(id) ? 100_000 : id === PAIRS || TANGLED.includes(id) ? 10_000 : Infinity;
  if (size < least || size % 10 !== 0) return 0;
  return size >= MILLION ? 2 : 4;
}

function trial(workload: Workload, size = workload.size): Trial {
  const { contenders } = workload;
  return { workload, size, contenders, tenths: tenthsFor(workload, size), ...effortFor(workload, size) };
}

/** Least tracking serves only to judge growth, so no workload lists it. */
function canRun(name: ContenderName, { action, contenders }: Workload): boolean {
  return name === 'least-tracking' ? action === 'insert' : contenders.includes(name);
}

function growth(): Trial[] {
  const among = (id: string, size: number, ...others: ContenderName[]): Trial => {
    const workload = workloadById(id);
    const wanted: ContenderName[] = [...others, 'least-tracking', 'keyweave'];
    return { ...trial(workload, size), contenders: wanted.filter((name) => canRun(name, workload)) };
  };
  return [
    trial(workloadById(PAIRS), 1000),
    ...[PAIRS, ...TANGLED].map((id) => trial(workloadById(id))),
    ...FLAT.map((id) => among(id, 100_000, 'floor')),
    ...TANGLED.map((id) => among(id, 100_000)),
    ...[100_000, MILLION].map((size) => among(PAIRS, size, 'insert-then-update')),
  ];
}

/** Suites overlap. */
function distinct(trials: readonly Trial[]): Trial[] {
  return [...new Map(trials.map((each) => [`${each.workload.id} ${each.size}`, each])).values()];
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
    workloads?.map((workload) => trial(workload)) ??
    distinct(options.suites.flatMap((suite) => TRIALS[suite]()));
  const resized = (workload: Workload): Trial[] =>
    workload.fixedSize ? [trial(workload)] : sizes!.map((size) => trial(workload, size));
  return (sizes ? [...new Set(chosen.map(({ workload }) => workload))].flatMap(resized) : chosen)
    .map((each) => ({
      ...each,
      ...(rounds && { rounds, leastRounds: rounds }),
      contenders: contenders?.filter((name) => canRun(name, each.workload)) ?? each.contenders,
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
