import { DATABASES, type DatabaseName } from '../clients/client';
import { CONTENDERS, type ContenderName } from '../contenders/contender';
import { ratioToFloor, type Result, timingOf } from '../harness/results';
import { EVERYDAY, ORDERING, workloadById } from '../workloads/workloads';
import { type Bar, barChart, type BarRow } from './bar-chart';
import { duration, ratio } from './format';
import { fastestOrm } from './goals';
import { lineChart } from './line-chart';
import { DATABASE_TITLES, type Logbook } from './logbook';

const [OURS, OURS_LIGHT, PLANNER, FLOOR, OTHER, AMBER] = [
  '#1565c0',
  '#8ec1f2',
  '#d6336c',
  '#323f4b',
  '#a9b2bb',
  '#e8a23a',
];
const COLOURS: Partial<Record<ContenderName, string>> = {
  keyweave: OURS,
  floor: FLOOR,
  'insert-then-update': AMBER,
};
const panels = DATABASES.map((database) => DATABASE_TITLES[database]);

const colourOf = (name: ContenderName): string => COLOURS[name] ?? OTHER;
const keyOf = (name: ContenderName) => ({ label: CONTENDERS[name].title, colour: colourOf(name) });

function rowOf(label: string, barsOn: (database: DatabaseName) => Bar[], strong?: boolean): BarRow {
  return { label, strong, bars: DATABASES.map(barsOn) };
}

function timeBar(result: Result | undefined, name: ContenderName): Bar {
  const timing = timingOf(result, name);
  if (!timing) return { segments: [], note: result?.outcomes[name] ? 'cannot' : 'not run' };
  return { segments: [{ value: timing.ms, colour: colourOf(name) }], note: duration(timing.ms) };
}

function ratioBar(result: Result | undefined, name: ContenderName | undefined): Bar {
  if (!name) return { segments: [], note: result ? 'none can' : 'not run' };
  const value = ratioToFloor(result, name);
  const time = timeBar(result, name);
  if (!value) return time;
  return {
    segments: [{ value, colour: colourOf(name) }],
    note: name === 'floor' ? time.note : `${ratio(value)}×`,
  };
}

function headline(logbook: Logbook): string {
  const rowsFor = (id: string): BarRow[] =>
    workloadById(id).contenders.map((name) =>
      rowOf(
        name === 'floor' ? 'Hand-written SQL' : CONTENDERS[name].title,
        (database) => [ratioBar(logbook.find(database, id), name)],
        name === 'keyweave',
      ),
    );
  return barChart({
    title: 'Inserting a cycle of foreign keys',
    subtitle:
      '2,000 customers with 3 addresses each, one of them the default. Generated keys. Time as a multiple of hand-written SQL.',
    legend: [],
    panels,
    sections: [
      {
        title:
          'The default is nullable. Keyweave takes one call. The others use their fastest way: batches ordered by hand.',
        rows: rowsFor('W2-nullable'),
      },
      {
        title: 'Both foreign keys are NOT NULL. The others would need raw SQL.',
        rows: rowsFor('W2-required'),
      },
    ],
  });
}

function everyday(logbook: Logbook): string {
  const rows = EVERYDAY.map(({ id }) =>
    rowOf(id, (database) => {
      const result = logbook.find(database, id);
      return [ratioBar(result, 'keyweave'), ratioBar(result, fastestOrm(result))];
    }),
  );
  return barChart({
    title: 'Everyday workloads',
    subtitle: 'Median time as a multiple of hand-written SQL, shorter is better.',
    legend: [
      keyOf('keyweave'),
      { label: 'The fastest of TypeORM, MikroORM, Drizzle and Prisma', colour: OTHER },
    ],
    panels,
    sections: [{ rows }],
  });
}

function splitBar(result: Result | undefined): Bar {
  const bar = timeBar(result, 'keyweave');
  const timing = timingOf(result, 'keyweave');
  if (!timing) return bar;
  const { ms, plannerMs = 0, databaseMs = 0 } = timing;
  const segments = [
    { value: plannerMs, colour: PLANNER },
    { value: Math.max(0, ms - plannerMs - databaseMs), colour: OURS_LIGHT },
    { value: databaseMs, colour: OURS },
  ];
  return { ...bar, segments };
}

function ordering(logbook: Logbook, action: 'insert' | 'remove', title: string): string {
  const rows = ORDERING.filter((workload) => workload.action === action && !workload.fixedSize).map(
    (workload) =>
      rowOf(workload.title, (database) => {
        const result = logbook.find(database, workload.id);
        return [splitBar(result), timeBar(result, 'insert-then-update'), timeBar(result, 'row-by-row')];
      }),
  );
  return barChart({
    title,
    subtitle: 'Median time, shorter is better. The other two strategies are hand-written on the bare client.',
    legend: [
      { label: 'Keyweave: planner', colour: PLANNER },
      { label: 'tracking and the rest', colour: OURS_LIGHT },
      { label: 'database', colour: OURS },
      { label: action === 'insert' ? 'Insert, then update' : 'Update, then delete', colour: AMBER },
      keyOf('row-by-row'),
    ],
    panels,
    sections: [{ rows }],
  });
}

function growth(logbook: Logbook): string {
  const lineOf = (
    database: DatabaseName,
    name: ContenderName,
    part: 'ms' | 'plannerMs',
    colour = colourOf(name),
  ) => ({
    colour,
    points: logbook.series(database, 'insert-pairs-nullable').flatMap((result) => {
      const ms = timingOf(result, name)?.[part];
      return ms ? [[result.size, ms] as const] : [];
    }),
  });
  const names = ['row-by-row', 'insert-then-update', 'keyweave'] as const;
  return lineChart({
    title: 'Inserting pairs in a nullable cycle, by size',
    subtitle: 'Both axes are logarithmic.',
    legend: [...names.map(keyOf), { label: "Keyweave's planner alone", colour: PLANNER }],
    panels: DATABASES.map((database) => ({
      title: DATABASE_TITLES[database],
      lines: [
        ...names.map((name) => lineOf(database, name, 'ms')),
        lineOf(database, 'keyweave', 'plannerMs', PLANNER),
      ],
    })),
  });
}

/** By file name. */
export function drawCharts(logbook: Logbook): Record<string, string> {
  return {
    'cyclic-insert.svg': headline(logbook),
    'everyday.svg': everyday(logbook),
    'ordering-insert.svg': ordering(logbook, 'insert', 'Inserting 10,000 rows that reference each other'),
    'ordering-delete.svg': ordering(logbook, 'remove', 'Deleting 10,000 rows that reference each other'),
    'ordering-growth.svg': growth(logbook),
  };
}
