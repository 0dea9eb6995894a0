// Readies the database for each attempt and checks the outcome, through the bare client alone.
import { isDeepStrictEqual } from 'node:util';
import { type Client, names } from '../clients/client';
import { parseInstant } from '../clients/instants';
import { compileTuple } from '../clients/statements';
import { type Graph, partsOf } from '../models/graph';
import type { Kind, Tables } from '../models/tables';
import {
  authorFacts,
  editItems,
  itemFacts,
  type Keys,
  type Order,
  partition,
  readKeys,
  vehicleFacts,
  writeKeys,
} from './actions';
import type { Workload } from './workloads';

const EXPECTED = { datetime: (date: Date) => date.getTime(), list: (list: string[]) => list.join() };

/** Libraries differ in how they spell an instant, a decimal or a list on SQLite. */
const STORED: Partial<Record<Kind, (value: never) => unknown>> = {
  boolean: Boolean,
  decimal: (value: string) => Number(value).toFixed(2),
  datetime: (value: string | number) => (typeof value === 'number' ? value : parseInstant(value).getTime()),
  list: (text: string) => text.replace(/[[\]{}"]/g, ''),
};

function byKey(left: unknown[], right: unknown[]): number {
  return (left[0] as number) - (right[0] as number) || (left[1] as number) - (right[1] as number);
}

function assertSameRows(what: string, actual: unknown[][], expected: unknown[][]): void {
  if (actual.length !== expected.length)
    throw new Error(`${what} has ${actual.length} rows, not ${expected.length}`);
  actual.sort(byKey);
  expected.sort(byKey).forEach((row, place) => {
    if (row.every((value, at) => value === actual[place][at]) || isDeepStrictEqual(row, actual[place]))
      return;
    throw new Error(`${what} has ${JSON.stringify(actual[place])}, not ${JSON.stringify(row)}`);
  });
}

export class Referee {
  private readonly graph: Graph;
  private storedKeys?: Keys;
  private serial = 0;

  constructor(
    private readonly workload: Workload,
    private readonly size: number,
    private readonly client: Client,
    private readonly tables: Tables,
  ) {
    this.graph = workload.graph(size);
  }

  async ready(): Promise<Order> {
    const { action, stored } = this.workload;
    if (!this.storedKeys || action === 'insert' || action === 'remove') {
      await this.clear();
      const seed = action === 'insert' ? partition(this.graph, stored).old : this.graph;
      if (Object.keys(seed).length > 0) {
        await this.client.insertGraph(partsOf(seed, this.tables));
        await this.client.analyze(Object.keys(seed));
      }
      this.storedKeys = readKeys(seed, this.tables);
    }
    return { size: this.size, storedKeys: this.storedKeys, serial: ++this.serial };
  }

  /** Throws unless the database, or what was read from it, is exactly as it should be. */
  async check(evidence: unknown): Promise<void> {
    const { graph } = this;
    const read = (expected: unknown[][]): void =>
      assertSameRows('The result', evidence as unknown[][], expected);
    switch (this.workload.action) {
      case 'insert':
        writeKeys(graph, this.tables, evidence as Keys);
        return this.checkTables(graph);
      case 'remove':
        return this.checkTables(Object.fromEntries(Object.keys(graph).map((name) => [name, []])));
      case 'change':
        editItems(graph.items, this.serial);
        return this.checkTables(graph);
      case 'readAuthors': {
        const booksAt = (place: number): unknown[] => graph.books.slice(place * 10, place * 10 + 10);
        return read(graph.authors.map((author, place) => authorFacts({ ...author, books: booksAt(place) })));
      }
      case 'readVehicles':
        return read([...new Set(Object.values(graph).flat())].map(vehicleFacts));
      default:
        return read(graph.items.map(itemFacts));
    }
  }

  clear(): Promise<void> {
    this.storedKeys = undefined;
    return this.client.empty(Object.keys(this.graph));
  }

  private async checkTables(graph: Graph): Promise<void> {
    const shared: unknown[] = [];
    for (const { table, objects } of partsOf(graph, this.tables)) {
      const columns = [...table.keys, ...table.columns.filter((column) => !table.keys.includes(column))];
      const rows = await this.client.query(`SELECT ${names(columns)} FROM ${table.name}`);
      columns.forEach(({ kind }, at) => {
        const normalize = STORED[kind];
        if (normalize) for (const row of rows) if (row[at] !== null) row[at] = normalize(row[at] as never);
      });
      assertSameRows(table.name, rows, objects.map(compileTuple({ columns, convert: EXPECTED })));
      if (table.sequence) for (const [key] of rows) shared.push(key);
    }
    if (new Set(shared).size < shared.length)
      throw new Error('Two tables of the hierarchy hold the same key');
  }
}
