import type { DatabaseName } from '../clients/client';
import type { ContenderName, Notes } from '../contenders/contender';

export interface Timing extends Notes {
  /** The median, as are the other times. */
  readonly ms: number;
  /** The interquartile range over the median. */
  readonly spread: number;
  readonly cpuMs: number;
  readonly rounds: number;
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

export function ratioToFloor(result: Result | undefined, name: ContenderName): number | undefined {
  const [own, floor] = [timingOf(result, name), timingOf(result, 'floor')];
  return own && floor && own.ms / floor.ms;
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
