// Measurements of Keyweave alone, each in a new process whose heap holds nothing else.
import { setImmediate } from 'node:timers/promises';
import { Database, DbContext } from '@keyweave/core';
import type { Setup } from '../contenders/contender';
import { databaseFor, driverFor } from '../contenders/keyweave';
import { Item } from '../models/everyday';
import { customers } from '../workloads/graphs';
import { serve } from './serve';
import { median } from './results';

export type Figures = Record<string, number>;

interface Linked {
  id: number;
  previous?: Linked;
  followers?: Linked[];
}

const ROUNDS = 5;
const ENTITIES_A_ROUND = 1000;
const LEAST_GROWN_MODEL = 200;

async function heapInUse(): Promise<number> {
  // What the last step made is let go only when its turn has ended.
  await setImmediate();
  gc!();
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The bytes that stay in use for as long as the result is kept. */
async function held(make: () => unknown): Promise<number> {
  const kept: unknown[] = [];
  const before = await heapInUse();
  kept.push(await make());
  const bytes = (await heapInUse()) - before;
  kept.pop();
  return bytes;
}

async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each entity has six columns, an optional reference to the one before and a collection of the next. */
function buildModel(setup: Setup, size: number): Database {
  const classes = Array.from({ length: size }, (_, place) => {
    const entity = class {
      id = 0;
      name = '';
      quantity = 0;
      active = false;
      createdAt = new Date(0);
    };
    return Object.defineProperty(entity, 'name', { value: `Entity${place}` }) as new () => Linked;
  });
  return new Database({
    driver: driverFor(setup),
    entities: classes,
    configure(model) {
      for (let place = 1; place < size; place++) {
        model.entity(classes[place]).reference('previous', () => classes[place - 1], { nullable: true });
        model.entity(classes[place - 1]).collection('followers', () => classes[place]);
      }
    },
  });
}

export const PROBES = {
  /** The items are stored already. Adds `ROUNDS` to the quantity of the first. */
  async tracking(setup: Setup, size: number): Promise<Figures> {
    const database = databaseFor(setup, 'everyday');
    const [reads, saves]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      const db = new DbContext(database);
      let items: Item[] = [];
      reads.push(await timed(async () => (items = await db.set(Item).toArray())));
      items.find((item) => item.name === 'Item 0')!.quantity++;
      saves.push(await timed(() => db.saveChanges()));
    }
    const read = async (tracked: boolean): Promise<unknown> => {
      const db = new DbContext(database);
      return [db, await (tracked ? db.set(Item) : db.set(Item).asNoTracking()).toArray()];
    };
    await held(() => read(false));
    const [untracked, tracked] = [await held(() => read(false)), await held(() => read(true))];
    return {
      readMs: median(reads),
      saveMs: median(saves),
      entityBytes: Math.round(untracked / size),
      trackingBytes: Math.round((tracked - untracked) / size),
      edits: ROUNDS,
    };
  },

  /** Saves pairs in a required cycle. The objects themselves are not counted. */
  async saving(setup: Setup, size: number): Promise<Figures> {
    const database = databaseFor(setup, 'everyday');
    const { companies } = customers(size / 2, 1, true);
    await new DbContext(database).set(Item).count();
    await heapInUse();
    const before = process.memoryUsage.rss();
    const heldBytes = await held(async () => {
      const db = new DbContext(database);
      db.add(companies);
      await db.saveChanges();
      return db;
    });
    return { heldBytes, peakBytes: process.resourceUsage().maxRSS * 1024 - before };
  },

  async model(setup: Setup, size: number): Promise<Figures> {
    const firstMs = await timed(() => buildModel(setup, size));
    const [times, growths]: number[][] = [[], []];
    // Small models are built in numbers, so that each size is as warm and as far above the noise.
    const copies = Math.ceil(ENTITIES_A_ROUND / size);
    const meanMs = async (entities: number, count: number): Promise<number> =>
      (await timed(() => Array.from({ length: count }, () => buildModel(setup, entities)))) / count;
    for (let round = 0; round < ROUNDS; round++) {
      times.push(await meanMs(size, copies));
      if (size >= LEAST_GROWN_MODEL) growths.push(times[round] / (await meanMs(size / 10, copies * 10)));
    }
    return {
      firstMs: median([firstMs]),
      ms: median(times),
      ...(growths.length > 0 && { growth: median(growths) }),
      heldBytes: (await held(() => Array.from({ length: copies }, () => buildModel(setup, size)))) / copies,
    };
  },
};

serve(({ setup, size }: { setup: Setup; size: number }) =>
  PROBES[process.argv[2] as keyof typeof PROBES](setup, size),
);
