import { DATABASES, type DatabaseName } from '../clients/client';
import { CONTENDERS } from '../contenders/contender';
import { ratioToFloor, timeRatio, timingOf } from '../harness/results';
import { EVERYDAY, WORKLOADS } from '../workloads/workloads';
import { count, duration, ratio } from './format';
import { fastestOrm, goalOf, MOST_MEMORY_GROWTH, MOST_TIME_GROWTH, MOST_TRACKING_BYTES } from './goals';
import { DATABASE_TITLES, type Logbook } from './logbook';

function overFloor(logbook: Logbook, database: DatabaseName): string[] {
  return EVERYDAY.flatMap((workload) => {
    const result = logbook.find(database, workload.id);
    const [multiple, goal] = [ratioToFloor(result, 'keyweave'), goalOf(workload, database)];
    if (!multiple) return [`${workload.id} (${result ? 'failed' : 'not run'})`];
    return Number(ratio(multiple)) > goal ? [`${workload.id} (${ratio(multiple)}, not ${goal})`] : [];
  });
}

function behindOrm(logbook: Logbook, database: DatabaseName): string[] {
  return EVERYDAY.flatMap(({ id }) => {
    const result = logbook.find(database, id);
    const rival = fastestOrm(result);
    const multiple = rival && timeRatio(result, 'keyweave', rival);
    return multiple && multiple >= 1
      ? [`${id} (${ratio(multiple)} times ${CONTENDERS[rival].title}'s time)`]
      : [];
  });
}

function steepTime(logbook: Logbook, database: DatabaseName): string[] {
  const steps = WORKLOADS.flatMap(({ id }) => logbook.series(database, id)).flatMap((result) => {
    const growth = timingOf(result, 'keyweave')?.growth?.toFixed(1);
    return growth ? [{ result, growth }] : [];
  });
  if (steps.length === 0) return ['not run'];
  return steps
    .filter(({ growth }) => Number(growth) > MOST_TIME_GROWTH)
    .map(({ result: { workload, size }, growth }) => `${workload} at ${count(size)} (${growth}×)`);
}

function overLimits(logbook: Logbook, database: DatabaseName): string[] {
  const readings = logbook.readings.filter((reading) => reading.database === database);
  if (readings.length === 0) return ['not run'];
  return readings.flatMap(({ probe, size, figures }) => {
    const smaller =
      readings.find((other) => other.probe === probe && other.size * 10 === size)?.figures ?? {};
    const steep = (growth: number | undefined, what: string, most: number): string | false => {
      const factor = Number(growth?.toFixed(1));
      return factor > most && `${what} at ${count(size)} (${factor}×)`;
    };
    return [
      figures.trackingBytes >= MOST_TRACKING_BYTES && `tracking adds ${figures.trackingBytes} bytes`,
      figures.saveMs > figures.readMs &&
        `one change takes ${duration(figures.saveMs)} to the read's ${duration(figures.readMs)}`,
      steep(
        figures.heldBytes / smaller.heldBytes,
        probe === 'model' ? "the model's memory" : 'memory held after a save',
        MOST_MEMORY_GROWTH,
      ),
      steep(figures.peakBytes / smaller.peakBytes, "a save's peak memory", MOST_MEMORY_GROWTH),
      steep(figures.growth, 'building the model', MOST_TIME_GROWTH),
    ].filter((miss) => miss !== false);
  });
}

const GOALS: [string, (logbook: Logbook, database: DatabaseName) => string[]][] = [
  ['Each workload is within its multiple of the floor.', overFloor],
  ['Keyweave is ahead of every ORM on every workload.', behindOrm],
  [`Ten times the rows take at most ${MOST_TIME_GROWTH} times as long.`, steepTime],
  [
    `Ten times the size takes at most ${MOST_MEMORY_GROWTH} times the memory, tracking adds under ${MOST_TRACKING_BYTES} bytes ` +
      'an entity, one change saves faster than 100,000 entities load, and a model builds in linear time.',
    overLimits,
  ],
];

/** Every goal, and under it every case that misses it. */
export function misses(logbook: Logbook): string {
  return GOALS.map(([goal, find]) => {
    const lines = DATABASES.flatMap((database) => {
      const found = find(logbook, database);
      return found.length > 0 ? [`\n  - ${DATABASE_TITLES[database]}: ${found.join('; ')}.`] : [];
    });
    return `- ${goal} ${lines.length > 0 ? '**Missed** in these cases:' : '**Met.**'}${lines.join('')}`;
  }).join('\n');
}
