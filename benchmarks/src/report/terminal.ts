import { CONTENDERS, type ContenderName } from '../contenders/contender';
import type { Reading } from '../harness/probe';
import { ratioToFloor, type Result } from '../harness/results';
import { workloadById } from '../workloads/workloads';
import { count, figure, percent, ratio } from './format';

const HEADINGS = [
  'median ms',
  'spread',
  '× floor',
  'CPU ms',
  'statements',
  'rounds',
  'database',
  'planner',
  'growth',
];

function line(name: string, cells: readonly string[]): string {
  return `  ${name.padEnd(20)}${cells.map((cell) => cell.padStart(11)).join('')}`.trimEnd();
}

function optional(value: number | undefined, format: (value: number) => string): string {
  return value === undefined ? '' : format(value);
}

export function printResult(result: Result): void {
  const { database, workload, size } = result;
  console.log(`\n${database} ${workload}: ${workloadById(workload).title} (${count(size)})`);
  console.log(line('', HEADINGS));
  for (const [name, outcome] of Object.entries(result.outcomes)) {
    const { title } = CONTENDERS[name as ContenderName];
    if ('error' in outcome) {
      console.log(`${line(title, ['cannot'])}: ${outcome.error}`);
      continue;
    }
    console.log(
      line(outcome.byHand ? `${title} *` : title, [
        figure(outcome.ms),
        percent(outcome.spread),
        optional(ratioToFloor(result, name as ContenderName), ratio),
        figure(outcome.cpuMs),
        optional(outcome.statements, count),
        count(outcome.times.length),
        optional(outcome.databaseMs, figure),
        optional(outcome.plannerMs, figure),
        optional(outcome.growth, figure),
      ]),
    );
  }
}

export function printReading({ database, probe, size, figures }: Reading): void {
  const parts = Object.entries(figures).map(([name, value]) => `${name} ${figure(value)}`);
  console.log(`\n${database} ${probe} (${count(size)}): ${parts.join(', ')}`);
}
