/* eslint-disable @typescript-eslint/no-require-imports -- each contender has a process to itself */
import type { Target } from '../clients/client';
import type { ModelName } from '../models';
import type { Graph } from '../models/graph';
import type { Row, Tables } from '../models/tables';

export interface Setup extends Target {
  readonly model: ModelName;
  readonly tables: Tables;
}

/** The part of a workload that is timed. */
export type Timed = () => Promise<unknown>;

/** Notes that a contender adds to its time. */
export interface Notes {
  /** It needed several steps, ordered by the programmer. */
  byHand?: boolean;
  databaseMs?: number;
  plannerMs?: number;
}

/** One library's way of doing each workload. */
export interface Contender {
  readonly notes: Notes;
  /** Inserts a graph atomically, and sets the generated keys on its objects. */
  insert(graph: Graph): Promise<void>;
  /** Readies the atomic removal of a stored graph. */
  prepareRemoval(graph: Graph): Promise<Timed>;
  readItems(tracked: boolean): Promise<Row[]>;
  /** Each author with `books`. */
  readAuthors(): Promise<Row[]>;
  /** One query after another, with nothing kept between them. */
  findItems(keys: readonly number[]): Promise<Row[]>;
  /** Reads all the items, and stores the `quantity` of those that `edit` changes and returns. */
  changeItems(edit: (items: Row[]) => Row[]): Promise<void>;
  /** Each vehicle as its class, or with a `discriminator` that names the class. */
  readVehicles(): Promise<Row[]>;
  close(): Promise<void>;
}

export type Open = (setup: Setup) => Promise<Partial<Contender> & Pick<Contender, 'notes' | 'close'>>;

export const CONTENDERS = {
  floor: { title: 'Floor', module: './floor' },
  'least-tracking': { title: 'Least tracking', module: './least-tracking' },
  keyweave: { title: 'Keyweave', module: './keyweave' },
  typeorm: { title: 'TypeORM', module: './peers/typeorm' },
  'mikro-orm': { title: 'MikroORM', module: './peers/mikro-orm' },
  drizzle: { title: 'Drizzle', module: './peers/drizzle' },
  prisma: { title: 'Prisma', module: './peers/prisma' },
  kysely: { title: 'Kysely', module: './peers/kysely' },
  'insert-then-update': { title: 'Insert, then update', module: './insert-then-update' },
  'row-by-row': { title: 'Row by row', module: './row-by-row' },
} as const;

export type ContenderName = keyof typeof CONTENDERS;

export function open(name: ContenderName, setup: Setup): Promise<Contender> {
  return require(CONTENDERS[name].module).open(setup);
}
