// What each kind of workload times, and what it hands back to be checked. This runs in a contender's process.
import type { Contender, Timed } from '../contenders/contender';
import type { Graph } from '../models/graph';
import type { Row, Tables } from '../models/tables';
import type { Workload } from './workloads';

/** The generated keys of a graph's objects, by table and in the graph's order. */
export type Keys = Record<string, number[]>;

export interface Attempt {
  readonly timed: Timed;
  /** Turns what `timed` gave into plain data. */
  readonly evidence: (result: Row[]) => unknown;
}

export function readKeys(graph: Graph, tables: Tables): Keys {
  const keys: Keys = {};
  for (const [name, objects] of Object.entries(graph)) {
    const { generated } = tables[name];
    if (generated) keys[name] = objects.map((object) => object[generated.property]);
  }
  return keys;
}

export function writeKeys(graph: Graph, tables: Tables, keys: Keys): void {
  for (const [name, list] of Object.entries(keys)) {
    graph[name].forEach((object, place) => (object[tables[name].generated!.property] = list[place]));
  }
}

export function partition(graph: Graph, stored: readonly string[] = []): { old: Graph; fresh: Graph } {
  const pick = (wanted: boolean): Graph =>
    Object.fromEntries(Object.entries(graph).filter(([name]) => stored.includes(name) === wanted));
  return { old: pick(true), fresh: pick(false) };
}

/** Gives every tenth item a quantity that depends on the round, so that each round has work to do. */
export function editItems(items: Row[], serial: number): Row[] {
  const changed = items.filter((item) => item.id % 10 === 0);
  for (const item of changed) item.quantity = 1000 + serial + (item.id % 997);
  return changed;
}

export const itemFacts = (item: Row): unknown[] => [
  item.id,
  item.name,
  item.email,
  item.quantity,
  item.active,
  item.createdAt,
];

export const authorFacts = (author: Row): unknown[] => [
  author.id,
  author.name,
  [...author.books].map((book: Row) => [book.id, book.title, book.pages]).sort((a, b) => a[0] - b[0]),
];

export const vehicleFacts = (vehicle: Row): unknown[] => [
  vehicle.id,
  vehicle.discriminator ?? vehicle.constructor.name,
  vehicle.name,
  vehicle.year,
  ...[vehicle.seats, vehicle.payload, vehicle.gears].map((value) => value ?? null),
];

export interface Order {
  readonly size: number;
  readonly storedKeys: Keys;
  /** Differs for every attempt at a workload. */
  readonly serial: number;
}

export async function prepare(
  workload: Workload,
  contender: Contender,
  tables: Tables,
  order: Order,
): Promise<Attempt> {
  const reading = (timed: Timed, facts: (row: Row) => unknown): Attempt => ({
    timed,
    evidence: (rows) => rows.map(facts),
  });
  switch (workload.action) {
    case 'insert':
    case 'remove': {
      const graph = workload.graph(order.size);
      writeKeys(graph, tables, order.storedKeys);
      if (workload.action === 'remove') {
        for (const [name, objects] of Object.entries(graph)) copyKeyParts(objects, tables[name]);
        return { timed: await contender.prepareRemoval(graph), evidence: () => null };
      }
      const { fresh } = partition(graph, workload.stored);
      return { timed: () => contender.insert(fresh), evidence: () => readKeys(fresh, tables) };
    }
    case 'readItems':
    case 'readTracked':
      return reading(() => contender.readItems(workload.action === 'readTracked'), itemFacts);
    case 'readAuthors':
      return reading(() => contender.readAuthors(), authorFacts);
    case 'readVehicles':
      return reading(() => contender.readVehicles(), vehicleFacts);
    case 'find':
    case 'coldStart':
      return reading(() => contender.findItems(order.storedKeys.items), itemFacts);
    case 'change':
      return {
        timed: () => contender.changeItems((items) => editItems(items, order.serial)),
        evidence: () => null,
      };
  }
}

/** A link row's key is made of its foreign keys. */
function copyKeyParts(objects: readonly Row[], { keys }: Tables[string]): void {
  for (const { property, reference } of keys) {
    if (reference)
      for (const object of objects) object[property] = object[reference.navigation][reference.key];
  }
}
