// The objects that the workloads save. The same size always gives the same graph.
import { Address, Author, Book, Company, Customer, Item, Office, Step } from '../models/everyday';
import type { Graph } from '../models/graph';
import type { Row } from '../models/tables';
import { Link, LooseKnot, TightKnot } from '../models/tangles';
import { type Strategy, vehicles } from '../models/vehicles';

const EPOCH = Date.UTC(2024, 0, 1);

function times<T>(count: number, make: (place: number) => T): T[] {
  return Array.from({ length: count }, (_, place) => make(place));
}

function named<T extends object>(entityClass: new () => T, count: number): T[] {
  return times(count, (place) => Object.assign(new entityClass(), { name: `${entityClass.name} ${place}` }));
}

/** Park and Miller's generator. */
function randomBelow(): (limit: number) => number {
  let state = 20_240_101;
  return (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
}

export function shuffled(graph: Graph): Graph {
  const random = randomBelow();
  for (const objects of Object.values(graph)) {
    for (let place = objects.length - 1; place > 0; place--) {
      const other = random(place + 1);
      [objects[place], objects[other]] = [objects[other], objects[place]];
    }
  }
  return graph;
}

export function items(count: number): Graph {
  const rows = named(Item, count);
  rows.forEach((item, place) => {
    item.email = `buyer${place}@example.com`;
    item.quantity = place % 1000;
    item.active = place % 3 !== 0;
    item.createdAt = new Date(EPOCH + place * 61_001);
  });
  return { items: rows };
}

export function authors(count: number): Graph {
  const rows = named(Author, count);
  const books = times(count * 10, (place) =>
    Object.assign(new Book(), {
      title: `Book ${place}`,
      pages: 50 + (place % 700),
      author: rows[Math.floor(place / 10)],
    }),
  );
  return { authors: rows, books };
}

/** Each customer has some addresses, and the first is its default. A company and its offices need each other. */
export function customers(count: number, each: number, required: boolean): Graph {
  const town = (place: number, part: number): string => `Town ${place}.${part}`;
  if (required) {
    const companies = named(Company, count);
    companies.forEach((company, place) => {
      company.offices = times(each, (part) =>
        Object.assign(new Office(), { town: town(place, part), company }),
      );
      company.headOffice = company.offices[0];
    });
    return { companies, offices: companies.flatMap((company) => company.offices!) };
  }
  const rows = named(Customer, count);
  rows.forEach((customer, place) => {
    customer.addresses = times(each, (part) =>
      Object.assign(new Address(), { town: town(place, part), customer }),
    );
    customer.defaultAddress = customer.addresses[0];
  });
  return { customers: rows, addresses: rows.flatMap((customer) => customer.addresses!) };
}

/** Each row is the parent of the next. The first has the last as its parent, or else none or itself. */
export function chain(count: number, required: boolean, closed = false): Graph {
  const rows: Row[] = required ? named(Link, count) : named(Step, count);
  const firstParent = closed ? rows[count - 1] : required ? rows[0] : null;
  rows.forEach((row, place) => (row.parent = place === 0 ? firstParent : rows[place - 1]));
  return { [required ? 'links' : 'steps']: rows };
}

/** Each row points at three others, chosen at random, which ties nearly all of them into one component. */
export function knots(count: number, required: boolean): Graph {
  const rows: Row[] = required ? named(TightKnot, count) : named(LooseKnot, count);
  const random = randomBelow();
  for (const row of rows) for (const colour of ['red', 'green', 'blue']) row[colour] = rows[random(count)];
  return { [required ? 'tight_knots' : 'loose_knots']: rows };
}

export function fleet(count: number, strategy: Strategy): Graph {
  const { Car, Truck, Bike } = vehicles[strategy];
  const all = times(count, (place): Row => {
    const common = { name: `Vehicle ${place}`, year: 1990 + (place % 35) };
    if (place % 3 === 0) return Object.assign(new Car(), common, { seats: 2 + (place % 6) });
    if (place % 3 === 1) return Object.assign(new Truck(), common, { payload: place });
    return Object.assign(new Bike(), common, { gears: 1 + (place % 21) });
  });
  const ownTables = ['cars', 'trucks', 'bikes'].map((name, kind) => [
    `${strategy}_${name}`,
    all.filter((_, place) => place % 3 === kind),
  ]);
  return {
    ...(strategy !== 'tpc' && { [`${strategy}_vehicles`]: all }),
    ...(strategy !== 'tph' && Object.fromEntries(ownTables)),
  };
}
