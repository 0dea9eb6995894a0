import type { DatabaseName } from '../clients/client';
import type { ContenderName, Notes } from '../contenders/contender';

export interface Timing extends Notes {
  /** The median, as are the other times. */
  readonly ms: number;
  /** The interquartile range over the median. */
  readonly spread: number;
  readonly cpuMs: number;
  /** Round by round. */
  readonly times: readonly number[];
  /** The time as a multiple of that for a tenth of the size, in the same round. */
  readonly growth?: number;
  readonly statements?: number;
}

export type Outcome = Timing | { readonly error: string };

export interface Result {
  readonly database: DatabaseName;
  readonly workload: string;
  readonly size: number;
  readonly outcomes: Partial<Record<ContenderName, Outcome>>;
}

export function timingOf(result: Result | undefined, name: ContenderName): Timing | undefined {
  const outcome = result?.outcomes[name];
  return outcome && 'ms' in outcome ? outcome : undefined;
}

/** The median of the rounds' own ratios. A ratio of medians may compare a slow spell of the machine with a fast one. */
export function timeRatio(
  result: Result | undefined,
  name: ContenderName,
  base: ContenderName,
): number | undefined {
  const [own, other] = [timingOf(result, name)?.times, timingOf(result, base)?.times];
  return own && other && median(own.slice(0, other.length).map((ms, round) => ms / other[round]));
}

export function ratioToFloor(result: Result | undefined, name: ContenderName): number | undefined {
  return timeRatio(result, name, 'floor');
}

export function quantile(values: readonly number[], fraction: number): number {
  const sorted = values.toSorted((left, right) => left - right);
  const place = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

export function median(values: readonly number[]): number {
  return Number(quantile(values, 0.5).toPrecision(4));
}
