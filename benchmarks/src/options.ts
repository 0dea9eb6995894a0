import { parseArgs } from 'node:util';
import { DATABASES, type DatabaseName } from './clients/client';
import { CONTENDERS, type ContenderName } from './contenders/contender';
import { type Workload, WORKLOADS } from './workloads/workloads';

export const SUITES = ['everyday', 'ordering', 'growth', 'limits'] as const;
export type Suite = (typeof SUITES)[number];

export const USAGE = `npm run bench -- [flags]      Lists are separated by commas.

  --suite      ${SUITES.join(', ')} (default: all)
  --database   ${DATABASES.join(', ')} (default: all)
  --workload   ids or their first words, such as W2, W4-tracked or insert-ring, in place of a suite
  --size       sizes to run each workload at, such as 1000,100000
  --contender  ${Object.keys(CONTENDERS).join(', ')}
  --rounds     timed rounds, for every contender however slow
  --profile    print the functions that each contender spends its time in
  --save       keep the results in benchmarks/results.json, and rewrite the docs' figures and charts
  --report     only rewrite the figures and charts, from the results that were kept

Workloads: ${WORKLOADS.map(({ id }) => id).join(' ')}`;

export class UsageError extends Error {}

export interface Options {
  readonly suites: readonly Suite[];
  readonly databases: readonly DatabaseName[];
  readonly workloads?: readonly Workload[];
  readonly contenders?: readonly ContenderName[];
  readonly sizes?: readonly number[];
  readonly rounds?: number;
  readonly profile?: boolean;
  readonly save?: boolean;
  readonly report?: boolean;
  readonly help?: boolean;
}

function choices<T extends string>(
  flag: string,
  text: string | undefined,
  allowed: readonly T[],
): T[] | undefined {
  return text?.split(',').map((word) => {
    if (!allowed.includes(word as T))
      throw new UsageError(`--${flag} takes ${allowed.join(', ')}, not "${word}".`);
    return word as T;
  });
}

function positive(flag: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text))
    throw new UsageError(`--${flag} takes a whole number above 0, not "${text}".`);
  return Number(text);
}

function workloadsLike(word: string): Workload[] {
  const found = WORKLOADS.filter(({ id }) => `${id}-`.toLowerCase().startsWith(`${word}-`.toLowerCase()));
  if (found.length === 0) throw new UsageError(`There is no workload "${word}".`);
  return found;
}

function parseFlags(args: string[]) {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const lists = { suite: text, database: text, workload: text, size: text, contender: text, rounds: text };
  try {
    return parseArgs({ args, options: { ...lists, profile: flag, save: flag, report: flag, help: flag } })
      .values;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

export function parseOptions(args: string[]): Options {
  const { suite, database, workload, size, contender, rounds, ...switches } = parseFlags(args);
  if (switches.save && switches.profile)
    throw new UsageError('Profiling slows a run, so its times are not kept.');
  return {
    suites: choices('suite', suite, SUITES) ?? SUITES,
    databases: choices('database', database, DATABASES) ?? DATABASES,
    workloads: workload?.split(',').flatMap(workloadsLike),
    contenders: choices('contender', contender, Object.keys(CONTENDERS) as ContenderName[]),
    sizes: size?.split(',').map((each) => positive('size', each)),
    rounds: rounds === undefined ? undefined : positive('rounds', rounds),
    ...switches,
  };
}
