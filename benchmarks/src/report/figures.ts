// The generated parts of docs/benchmarks.md.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASES, type DatabaseName } from '../clients/client';
import { CONTENDERS, type ContenderName } from '../contenders/contender';
import type { Reading } from '../harness/probe';
import { ratioToFloor, type Result, timingOf } from '../harness/results';
import { BENCHMARKS } from '../paths';
import { EVERYDAY, ORDERING, WORKLOADS } from '../workloads/workloads';
import { bytes, count, duration, figure, percent, ratio, table } from './format';
import { goalOf } from './goals';
import { DATABASE_TITLES, type Logbook } from './logbook';
import { misses } from './misses';

const LIBRARIES = EVERYDAY[0].contenders;
const PEERS = LIBRARIES.slice(2);
const titleOf = (name: ContenderName): string => CONTENDERS[name].title;

function absence(result: Result | undefined, name: ContenderName): string {
  return result?.outcomes[name] ? 'cannot' : '–';
}

function eachDatabase(write: (database: DatabaseName) => string): string {
  return DATABASES.map((database) => `### ${DATABASE_TITLES[database]}\n\n${write(database)}`).join('\n\n');
}

function everyday(logbook: Logbook, database: DatabaseName): string {
  const rows = EVERYDAY.map((workload) => {
    const result = logbook.find(database, workload.id);
    const time = (name: ContenderName): string => {
      const timing = timingOf(result, name);
      return timing ? `${figure(timing.ms)} ±${percent(timing.spread / 2)}` : absence(result, name);
    };
    const multiple = (name: ContenderName): string => {
      const value = ratioToFloor(result, name);
      return value ? ratio(value) + (timingOf(result, name)!.byHand ? '\\*' : '') : absence(result, name);
    };
    const goal = String(goalOf(workload, database));
    return [
      workload.id,
      time('floor'),
      time('keyweave'),
      goal,
      `**${multiple('keyweave')}**`,
      ...PEERS.map(multiple),
    ];
  });
  return table(['', 'Floor, ms', 'Keyweave, ms', 'Goal', 'Keyweave', ...PEERS.map(titleOf)], rows);
}

function statements(logbook: Logbook): string {
  const rows = EVERYDAY.filter(({ action }) => action !== 'coldStart').map(({ id }) => [
    id,
    ...LIBRARIES.map((name) =>
      DATABASES.map((database) => timingOf(logbook.find(database, id), name)?.statements ?? '–').join(' / '),
    ),
  ]);
  return table(['', ...LIBRARIES.map(titleOf)], rows);
}

function errors(logbook: Logbook): string {
  const rows = EVERYDAY.flatMap(({ id }) =>
    LIBRARIES.flatMap((name) => {
      const failures = DATABASES.flatMap((database) => {
        const outcome = logbook.find(database, id)?.outcomes[name];
        return outcome && 'error' in outcome ? [{ database, error: outcome.error }] : [];
      });
      if (failures.length === 0) return [];
      const where =
        failures.length === DATABASES.length
          ? 'all'
          : failures.map(({ database }) => DATABASE_TITLES[database]).join(', ');
      return [
        [id, titleOf(name), where, `\`${failures[0].error.replaceAll('`', "'").split(/\s+- detail/)[0]}\``],
      ];
    }),
  );
  return table(['', 'Library', 'Databases', 'Error on the first of them'], rows, 4);
}

function ordering(logbook: Logbook, database: DatabaseName): string {
  const rows = ORDERING.flatMap(({ id }) => {
    const result = logbook.find(database, id);
    const ours = timingOf(result, 'keyweave');
    const time = (name: ContenderName): string => {
      const timing = timingOf(result, name);
      return timing ? `${figure(timing.ms)} (${count(timing.statements ?? 0)})` : absence(result, name);
    };
    const parts = [ours?.plannerMs, ours?.databaseMs].map((ms) => (ms ? figure(ms) : '–'));
    return result ? [[id, time('keyweave'), ...parts, time('insert-then-update'), time('row-by-row')]] : [];
  });
  return table(['', 'Keyweave', 'its planner', 'its database', 'Two passes', 'Row by row'], rows);
}

function growth(logbook: Logbook): string {
  const sizes = [10_000, 100_000, 1_000_000];
  const row = (id: string, database: DatabaseName, name: ContenderName): string[][] => {
    const cells = sizes.map((size) => {
      const timing = timingOf(logbook.find(database, id, size), name);
      return timing?.growth ? `${duration(timing.ms)} (${timing.growth.toFixed(1)}×)` : '–';
    });
    const labels =
      name === 'keyweave'
        ? [id, DATABASE_TITLES[database]]
        : ['', name === 'least-tracking' ? '_least tracking_' : '_by hand_'];
    return cells.some((cell) => cell !== '–') ? [[...labels, ...cells]] : [];
  };
  const names: ContenderName[] = ['keyweave', 'least-tracking', 'floor', 'insert-then-update'];
  const rows = WORKLOADS.flatMap(({ id }) =>
    DATABASES.flatMap((database) => names.flatMap((name) => row(id, database, name))),
  );
  return table(['', 'Database', ...sizes.map(count)], rows, 2);
}

function readings(
  logbook: Logbook,
  probe: Reading['probe'],
  headings: string[],
  cells: (reading: Reading) => string[],
): string {
  const rows = logbook.readings.filter((reading) => reading.probe === probe).map(cells);
  return table(headings, rows, headings[0] === 'Database' ? 1 : 0);
}

function setting({ machine, versions }: Logbook): string {
  const { dependencies, overrides } = JSON.parse(readFileSync(join(BENCHMARKS, 'package.json'), 'utf8'));
  const packages = ['typeorm', '@mikro-orm/core', 'drizzle-orm', 'prisma', 'kysely'];
  return [
    `- Machine: ${machine}.`,
    `- Databases: ${DATABASES.map((database) => `${DATABASE_TITLES[database]} ${versions[database]}`).join(', ')}.`,
    `- Libraries: ${PEERS.map((name, place) => `${titleOf(name)} ${dependencies[packages[place]]}`).join(', ')}.`,
    `- Clients: ${Object.entries(overrides)
      .map(([name, version]) => `\`${name}\` ${version}`)
      .join(', ')}.`,
  ].join('\n');
}

/** By the name that the page marks its place with. */
export function writeFigures(logbook: Logbook): Record<string, string> {
  const where = ({ database, size }: Reading): string[] => [DATABASE_TITLES[database], count(size)];
  return {
    misses: misses(logbook),
    everyday: eachDatabase((database) => everyday(logbook, database)),
    statements: statements(logbook),
    errors: errors(logbook),
    ordering: eachDatabase((database) => ordering(logbook, database)),
    growth: growth(logbook),
    tracking: readings(
      logbook,
      'tracking',
      ['Database', 'Entities', 'Bytes an entity', 'Tracking adds', 'Reading them', 'Saving one change'],
      (reading) => {
        const { entityBytes, trackingBytes, readMs, saveMs } = reading.figures;
        return [
          ...where(reading),
          count(entityBytes),
          count(trackingBytes),
          duration(readMs),
          duration(saveMs),
        ];
      },
    ),
    saving: readings(
      logbook,
      'saving',
      ['Database', 'Rows', 'Peak of the process', 'Held by the context'],
      (reading) => [...where(reading), bytes(reading.figures.peakBytes), bytes(reading.figures.heldBytes)],
    ),
    model: readings(
      logbook,
      'model',
      ['Entities', 'First build', 'Later builds', 'Memory'],
      ({ size, figures }) => [
        count(size),
        duration(figures.firstMs),
        `${duration(figures.ms)}${figures.growth ? ` (${figures.growth.toFixed(1)}×)` : ''}`,
        bytes(figures.heldBytes),
      ],
    ),
    setting: setting(logbook),
  };
}
