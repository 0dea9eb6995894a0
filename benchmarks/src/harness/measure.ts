import { CONTENDERS, type ContenderName } from '../contenders/contender';
import { generateClient } from '../contenders/prisma-schema';
import { Referee } from '../workloads/referee';
import type { Workload } from '../workloads/workloads';
import type { Arena } from './arena';
import { Child } from './processes';
import { showProgress } from './progress';
import { median, type Outcome, quantile, type Result } from './results';
import type { Job, Sample } from './worker';

export interface Trial {
  readonly workload: Workload;
  readonly size: number;
  readonly contenders: readonly ContenderName[];
  readonly warmUps: number;
  readonly rounds: number;
  /** One that is far behind Keyweave, and has been timed for this long in all, stops after `leastRounds`. */
  readonly budgetMs: number;
  readonly leastRounds: number;
  /** How often each round also does the work at a tenth of the size, to learn how the time grows. */
  readonly tenths: number;
  readonly profile?: boolean;
}

interface Entrant {
  readonly name: ContenderName;
  readonly samples: Sample[];
  readonly growths: number[];
  attempts: number;
  spentMs: number;
  statements?: number;
  error?: string;
}

function outcomeOf({ samples, growths, statements, error }: Entrant): Outcome {
  if (error !== undefined) return { error };
  const times = samples.map((sample) => sample.ms);
  const noted = (note: 'databaseMs' | 'plannerMs'): number | undefined =>
    samples[0][note] ? median(samples.map((sample) => sample[note]!)) : undefined;
  return {
    ms: median(times),
    spread: Number(((quantile(times, 0.75) - quantile(times, 0.25)) / median(times)).toFixed(3)),
    cpuMs: median(samples.map((sample) => sample.cpuMs)),
    times: times.map((ms) => Number(ms.toPrecision(4))),
    growth: growths.length > 0 ? median(growths) : undefined,
    statements,
    byHand: samples[0].byHand,
    databaseMs: noted('databaseMs'),
    plannerMs: noted('plannerMs'),
  };
}

function isFarBehind({ samples }: Entrant, entrants: readonly Entrant[]): boolean {
  const ours = entrants.find(({ name }) => name === 'keyweave')?.samples ?? [];
  const best = (some: Sample[]): number => Math.min(...some.map(({ ms }) => ms));
  return best(samples) > 2 * best(ours);
}

/** Runs the contenders in turn, round after round, so that a slow moment of the machine falls on all of them. */
export async function measure(arena: Arena, trial: Trial): Promise<Result> {
  const { workload, size, warmUps, rounds } = trial;
  const { setup, client } = await arena.pitch(workload.model);
  if (trial.contenders.includes('prisma')) generateClient(setup);
  const referee = new Referee(workload, size, client, setup.tables);
  const tenthReferee = trial.tenths > 0 ? new Referee(workload, size / 10, client, setup.tables) : undefined;
  const entrants = trial.contenders.map((name): Entrant => ({
    name,
    samples: [],
    growths: [],
    attempts: 0,
    spentMs: 0,
  }));
  const label = `${arena.database} ${workload.id} ${size}`;

  /** Nothing when the contender fails. */
  async function run(
    entrant: Entrant,
    judge: Referee,
    count = false,
    profile = false,
  ): Promise<Sample | undefined> {
    const job: Job = { ...(await judge.ready()), setup, workload: workload.id, count, profile };
    let sample: Sample;
    try {
      sample = await (workload.action === 'coldStart'
        ? new Child('cold-start.js', entrant.name).askOnce<Sample>({ job })
        : arena.worker(entrant.name).ask<Sample>({ job }));
    } catch (error) {
      return void (entrant.error = (error as Error).message);
    }
    await judge
      .check(sample.evidence)
      .catch((error: Error) => (entrant.error = `Wrong result. ${error.message}`));
    return { ...sample, evidence: null };
  }

  /** The mean, since one long attempt also spans the machine's fast and slow spells. */
  async function timeOfTenth(entrant: Entrant, judge: Referee): Promise<number> {
    await referee.clear();
    // Not timed: it would pay for what the large attempt before it left behind.
    await run(entrant, judge);
    let total = 0;
    for (let done = 0; done < trial.tenths; done++) total += (await run(entrant, judge))?.ms ?? NaN;
    await judge.clear();
    return total / trial.tenths;
  }

  async function attempt(entrant: Entrant, round: number): Promise<void> {
    const grows = tenthReferee && round >= 0 && entrant.name !== 'row-by-row';
    const tenthMs = grows ? await timeOfTenth(entrant, tenthReferee) : undefined;
    // The first attempt also connects, so a second has the last word.
    const count = entrant.attempts++ < 2;
    const sample = await run(entrant, referee, count, Boolean(trial.profile) && round >= 0);
    if (!sample) return;
    if (count) entrant.statements = sample.statements;
    if (round >= 0) entrant.samples.push(sample);
    if (tenthMs) entrant.growths.push(sample.ms / tenthMs);
    entrant.spentMs += sample.ms;
  }

  for (let round = -warmUps; round < rounds; round++) {
    const start = (round + warmUps) % entrants.length;
    for (const entrant of [...entrants.slice(start), ...entrants.slice(0, start)]) {
      // Long attempts have run each line often enough to need no more warming.
      const warm = round < 0 && entrant.spentMs > trial.budgetMs;
      const spent =
        round >= trial.leastRounds && entrant.spentMs > trial.budgetMs && isFarBehind(entrant, entrants);
      if (entrant.error !== undefined || warm || spent) continue;
      showProgress(
        `${label}: ${round < 0 ? 'warming up' : `round ${round + 1} of ${rounds}`}, ${CONTENDERS[entrant.name].title}`,
      );
      await attempt(entrant, round);
      arena.assertOpen();
    }
  }
  await referee.clear();
  showProgress('');
  for (const { name } of trial.profile ? entrants : []) {
    console.log(
      (await arena.worker(name).ask({ finishProfile: `${label} ${name}`.replaceAll(' ', '-') })) ?? '',
    );
  }
  const outcomes = Object.fromEntries(entrants.map((entrant) => [entrant.name, outcomeOf(entrant)]));
  return { database: arena.database, workload: workload.id, size, outcomes };
}
