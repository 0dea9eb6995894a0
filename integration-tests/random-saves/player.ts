import type { DbContext } from '@keyweave/core';
import { shuffled } from '../support';
import type { Dice } from './dice';
import { edgesOf, type Row, type State } from './oracle';
import type { Edge, Instance, Shape } from './schemas';
import type { Records } from './tables';

/** Makes a draft's edits on one context's objects, each in one of the ways that a user might. */
export class Player {
  /** What it did, for the report of a failure. */
  readonly log: string[] = [];
  private readonly objects = new Map<number, Instance>();
  private draft: State = new Map();
  private stored: State = new Map();
  private records: Records = new Map();

  constructor(
    readonly db: DbContext,
    private readonly dice: Dice,
    private readonly shapes: readonly Shape[],
  ) {}

  async play(draft: State, stored: State, records: Records): Promise<void> {
    const { db, dice } = this;
    [this.draft, this.stored, this.records] = [draft, stored, records];
    const rows = shuffled([...draft.values()], dice.below(1000));
    for (const row of stored.values()) if (dice.oneIn(4)) await this.browse(row);
    for (const row of rows) if (!stored.has(row.serial)) this.create(row);
    for (const row of rows) await this.edit(row, stored.get(row.serial));
    for (const row of rows.filter(({ removed }) => removed)) {
      const byKey = !this.objects.has(row.serial) && dice.oneIn(2);
      this.log.push(`remove ${row.serial}${byKey ? ' by key' : ''}`);
      db.remove(byKey ? db.ref(row.shape.Base, this.keyOf(row)) : await this.objectOf(row.serial));
    }
  }

  /** After a save, every value and loaded navigation of the objects agrees with the database. */
  expectObjects(state: State, records: Records): void {
    for (const serial of this.objects.keys()) if (!state.has(serial)) this.objects.delete(serial);
    const serialOf = (object: Instance) =>
      object.serial ?? [...this.objects].find(([, known]) => known === object)?.[0];
    for (const [serial, object] of this.objects) {
      const expected = { ...records.get(serial), ...this.navigationsOf(state.get(serial)!, state) };
      const held = Object.entries(object).flatMap(([name, value]) => {
        if (Array.isArray(value)) return [[name, value.map(serialOf).sort()]];
        return value === undefined
          ? []
          : [[name, typeof value === 'object' && value ? serialOf(value as Instance) : value]];
      });
      expect(expected).toMatchObject({ serial, ...Object.fromEntries(held) });
    }
  }

  /** All that a failed save must leave as it is. */
  describeObjects(): unknown {
    const names = new Map([...this.objects].map(([serial, object]) => [object, `#${serial}`]));
    const plain = (value: unknown): unknown =>
      Array.isArray(value)
        ? value.map(plain)
        : (names.get(value as Instance) ?? (value as Instance)?.serial ?? value);
    return this.db.entries().map(({ entity, state }) => [state, Object.entries(entity).map(plain)]);
  }

  /** Reads again every entity that is tracked, and every navigation that is loaded. */
  async reread(): Promise<void> {
    const { db } = this;
    for (const entry of db.entries()) {
      const entity = entry.entity as Instance;
      if (this.dice.oneIn(2)) await entry.reload();
      for (const [name, value] of Object.entries(entity))
        if (typeof value === 'object' && value) await db.load(entity, name as never);
    }
  }

  private navigationsOf(row: Row, state: State): Instance {
    const navigations: Instance = { ...row.links, peers: row.peers.toSorted() };
    for (const [shape, { name, inverse, unique }] of this.edgesTo(row)) {
      const dependents = [...state.values()].filter(
        (each) => each.shape === shape && each.links[name] === row.serial,
      );
      const serials = dependents.map(({ serial }) => serial).sort();
      navigations[inverse!] = unique ? (serials[0] ?? null) : serials;
    }
    return navigations;
  }

  private edgesTo(row: Row): [Shape, Edge][] {
    return this.shapes.flatMap((shape) =>
      shape.edges
        .filter(({ target, inverse, toSub }) => inverse && target === row.shape && (row.isSub || !toSub))
        .map((edge): [Shape, Edge] => [shape, edge]),
    );
  }

  private async browse(row: Row): Promise<void> {
    await this.objectOf(row.serial);
    const navigation = this.dice.pick(Object.keys(this.navigationsOf(row, this.stored)));
    if (navigation !== 'peers' || row.shape.peers) await this.load(row.serial, navigation);
  }

  private create(row: Row): void {
    const { serial, shape, id, tenant, values } = row;
    const object = new (row.isSub ? shape.Sub! : shape.Base)();
    this.objects.set(serial, Object.assign(object, { serial }, values, id && { id }, tenant && { tenant }));
    this.log.push(`add ${object.constructor.name} ${JSON.stringify(object)}`);
    this.db.add(object);
  }

  private async edit(row: Row, before: Row | undefined): Promise<void> {
    const { serial, values, links, peers } = row;
    for (const [name, value] of Object.entries(before ? values : {})) {
      if (value === before!.values[name]) continue;
      (await this.objectOf(serial))[name] = value;
      this.log.push(`${serial}.${name} = ${value}`);
    }
    for (const edge of edgesOf(row)) {
      if (links[edge.name] !== before?.links[edge.name]) await this.link(row, edge, before?.links[edge.name]);
    }
    if (peers.join() === (before?.peers ?? []).join()) return;
    await this.load(serial, 'peers');
    const members: Instance[] = [];
    for (const peer of peers) members.push(await this.objectOf(peer));
    (await this.objectOf(serial)).peers = members;
    this.log.push(`${serial}.peers = [${peers}]`);
  }

  private async link(row: Row, edge: Edge, previous: number | null | undefined): Promise<void> {
    const { name, inverse, unique, foreignKey, target, onDelete } = edge;
    const object = await this.objectOf(row.serial);
    const next = row.links[name];
    const way = this.dice.pick(['navigation', 'foreign key', 'collection']);
    const collection = way === 'collection' && !unique ? inverse : undefined;

    if (way === 'foreign key' && (next === null || this.hasKeyToItself(next))) {
      for (const [part, property] of foreignKey.entries()) {
        if (edge === row.shape.parent || !row.shape.key.includes(property))
          object[property] = next && this.records.get(next)![target.key[part]];
      }
      this.log.push(`${row.serial}.${name} = ${next}, by foreign key`);
    } else if (collection && next !== null) {
      (await this.load(next, collection)).push(object);
      this.log.push(`${next}.${collection} gains ${row.serial}`);
    } else if (collection && previous && onDelete !== 'cascade') {
      const members = await this.load(previous, collection);
      members.splice(members.indexOf(object), 1);
      this.log.push(`${previous}.${collection} loses ${row.serial}`);
    } else {
      object[name] = next && (await this.objectOf(next));
      this.log.push(`${row.serial}.${name} = ${next}`);
    }
  }

  /** A key that a new row takes over would mean the new row. */
  private hasKeyToItself(serial: number): boolean {
    const row = this.stored.get(serial);
    const rivals = [...this.draft.values()].filter(
      ({ shape, id }) => shape === row?.shape && id && id === row.id,
    );
    return row !== undefined && rivals.every((rival) => this.stored.has(rival.serial));
  }

  private async load(serial: number, navigation: string): Promise<Instance[]> {
    const object = await this.objectOf(serial);
    if (!this.stored.has(serial)) return (object[navigation] ??= []) as Instance[];
    this.log.push(`load ${serial}.${navigation}`);
    await this.db.load(object, navigation as never);
    return object[navigation] as Instance[];
  }

  private async objectOf(serial: number): Promise<Instance> {
    if (!this.objects.has(serial)) {
      const row = this.stored.get(serial)!;
      const entityClass = row.isSub ? row.shape.Sub! : row.shape.Base;
      const unread = this.dice.oneIn(3);
      this.log.push(`${unread ? 'ref' : 'find'} ${serial}`);
      const key = this.keyOf(row);
      this.objects.set(
        serial,
        unread ? this.db.ref(entityClass, key) : (await this.db.set(row.shape.Base).find(key))!,
      );
    }
    return this.objects.get(serial)!;
  }

  private keyOf({ serial, shape: { key } }: Row): never {
    const record = this.records.get(serial)!;
    return (
      key.length === 1 ? record.id : Object.fromEntries(key.map((part) => [part, record[part]]))
    ) as never;
  }
}
