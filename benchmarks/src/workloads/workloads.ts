import { existsSync } from 'node:fs';
import { readSakila } from '../../../integration-tests/sakila/data';
import { SAKILA_DIR } from '../../../integration-tests/sakila/location';
import type { ContenderName } from '../contenders/contender';
import type { ModelName } from '../models';
import type { Graph } from '../models/graph';
import { authors, chain, customers, fleet, items, knots, shuffled } from './graphs';

export type Action =
  | 'insert'
  | 'remove'
  | 'readItems'
  | 'readTracked'
  | 'readAuthors'
  | 'readVehicles'
  | 'find'
  | 'change'
  | 'coldStart';

export interface Workload {
  readonly id: string;
  readonly title: string;
  readonly model: ModelName;
  readonly action: Action;
  /** The usual size. What it counts is in the title. */
  readonly size: number;
  readonly fixedSize?: boolean;
  readonly graph: (size: number) => Graph;
  /** The tables whose rows are stored before an insert is timed. */
  readonly stored?: readonly string[];
  readonly contenders: readonly ContenderName[];
}

const LIBRARIES = ['floor', 'keyweave', 'typeorm', 'mikro-orm', 'drizzle', 'prisma', 'kysely'] as const;
const STRATEGIES = ['keyweave', 'insert-then-update', 'row-by-row'] as const;

const SAKILA = {
  model: 'sakila',
  size: 46_273,
  fixedSize: true,
  graph: (): Graph => Object.fromEntries(readSakila().tables.map(({ name, objects }) => [name, objects])),
} as const;

export function whyUnavailable({ model }: Workload): string | undefined {
  return model === 'sakila' && !existsSync(SAKILA_DIR) ? 'set SAKILA_DIR to the Sakila data' : undefined;
}

function everyday(
  id: string,
  title: string,
  action: Action,
  size: number,
  graph: Workload['graph'],
): Workload {
  return { id, title, action, size, graph, model: 'everyday', contenders: LIBRARIES };
}

export const EVERYDAY: readonly Workload[] = [
  everyday('W1', 'Insert flat rows', 'insert', 10_000, items),
  everyday('W2-nullable', 'Insert customers in a nullable cycle', 'insert', 2000, (size) =>
    customers(size, 3, false),
  ),
  everyday('W2-required', 'Insert customers in a required cycle', 'insert', 2000, (size) =>
    customers(size, 3, true),
  ),
  everyday('W3', 'Insert a chain', 'insert', 2000, (size) => chain(size, false)),
  everyday('W4-untracked', 'Read flat rows', 'readItems', 10_000, items),
  everyday('W4-tracked', 'Read flat rows, tracked', 'readTracked', 10_000, items),
  everyday('W5', 'Read parents with 10 children', 'readAuthors', 1000, authors),
  everyday('W6', 'Find by key', 'find', 2000, items),
  everyday('W7', 'Load rows, change a tenth, save', 'change', 10_000, items),
  { ...everyday('W8', 'Cold start', 'coldStart', 1, items), fixedSize: true },
  ...(['tph', 'tpt', 'tpc'] as const).flatMap((model) => {
    const graph = (size: number): Graph => fleet(size, model);
    return [
      {
        ...everyday(`W9-${model}-save`, `Save rows under ${model.toUpperCase()}`, 'insert', 10_000, graph),
        model,
      },
      {
        ...everyday(
          `W9-${model}-read`,
          `Read rows under ${model.toUpperCase()}`,
          'readVehicles',
          10_000,
          graph,
        ),
        model,
      },
    ];
  }),
  { ...SAKILA, id: 'W10-whole', title: 'Save Sakila', action: 'insert', contenders: LIBRARIES },
  {
    ...SAKILA,
    id: 'W10-acyclic',
    title: 'Save Sakila, its stores and staff already there',
    action: 'insert',
    stored: ['country', 'city', 'address', 'store', 'staff'],
    contenders: LIBRARIES,
  },
];

const SHAPES = {
  pairs: (rows: number, required: boolean) => customers(Math.ceil(rows / 2), 1, required),
  ring: (rows: number, required: boolean) => chain(rows, required, true),
  chain,
  dense: knots,
};

/** Sizes count rows, and the objects are handed over in no useful order. */
export const ORDERING: readonly Workload[] = (['insert', 'remove'] as const).flatMap((action) => {
  const verb = action === 'insert' ? 'insert' : 'delete';
  const shapes = Object.entries(SHAPES).flatMap(([shape, build]) =>
    ['nullable', 'required'].map((keys): Workload => ({
      id: `${verb}-${shape}-${keys}`,
      title: `${shape}, ${keys}`,
      model: 'tangles',
      action,
      size: 10_000,
      graph: (size) => shuffled(build(size, keys === 'required')),
      contenders: STRATEGIES,
    })),
  );
  return [...shapes, { ...SAKILA, id: `${verb}-sakila`, title: 'Sakila', action, contenders: STRATEGIES }];
});

export const WORKLOADS = [...EVERYDAY, ...ORDERING];

export function workloadById(id: string): Workload {
  return WORKLOADS.find((workload) => workload.id === id)!;
}
