import { ConcurrencyError, ValidationError } from '../../errors/errors';
import type { Model } from '../../model/entity-model';
import { heldValue } from '../../tracking/changes/capture';
import { type CellToken, tokenAt } from '../../tracking/changes/cell';
import { type Change, problemWith } from '../../tracking/changes/change';
import { ensure } from '../../values/collections';
import { RowWrite, union } from '../plan/row-write';
import type { TableLayout } from '../plan/table-layout';
import { type FragmentLayout, fragmentLayoutsOf, sharersOf, type Slot } from './fragment-layout';
import { advanceVersion, deleteRow, image, updateRow } from './fragment-rows';

export interface Guest {
  readonly change: Change;
  readonly part: FragmentLayout;
}

/** Folds the writes of entities that live in another's row into that row's one write. */
export class SharedRows {
  private readonly written = new Map<TableLayout, Map<CellToken | undefined, RowWrite>>();
  private readonly deleted = new Map<TableLayout, Set<CellToken | undefined>>();
  /** The columns that only guests share, once one of them has given a value. */
  private readonly suppliedByGuests = new Map<RowWrite, Set<number>>();

  /** `rows` has the owners' writes, and gains those of rows that only guests change. */
  constructor(
    private readonly model: Model,
    private readonly rows: RowWrite[],
  ) {
    for (const row of rows) {
      const token = sharersOf(model, row.layout.table) && tokenAt(row.key, row.layout.key);
      if (token === undefined) continue;
      if (row.action === 'delete') ensure(this.deleted, row.layout, () => new Set()).add(token);
      else this.writtenIn(row.layout).set(token, row);
    }
  }

  /** Leavers go first, so that a guest who takes the place of another has the last word. */
  admit(guests: readonly Guest[]): void {
    for (const guest of guests) if (guest.change.action === 'delete') this.leave(guest);
    for (const guest of guests) if (guest.change.action === 'keep') this.update(guest);
    for (const guest of guests) if (guest.change.action === 'insert') this.arrive(guest);
  }

  private leave({ change, part }: Guest): void {
    const { before, tokens } = deleteRow(change, part);
    const row = new RowWrite(part.layout, 'update', before, before.slice(), change);
    row.tokens = tokens;
    row.set = this.ownPlaces(change, part);
    for (const place of row.set) row.after[place] = null;
    if (part.version) {
      row.increment = [part.version.place];
      row.after[part.version.place] = undefined;
    }
    this.mergeUpdate(row, part);
  }

  private update({ change, part }: Guest): void {
    const row = updateRow(change, part);
    if (row) this.mergeUpdate(row, part);
  }

  private arrive({ change, part }: Guest): void {
    const cells = image(part, change.after);
    const row = this.hostRow(change, part, cells);
    const own = this.ownPlaces(change, part);
    for (const slot of part.slots) {
      const { place, index } = slot;
      if (own.includes(place)) continue;
      const supplied = ensure(this.suppliedByGuests, row, () => new Set<number>());
      if (!this.isHosted(part, place) && supplied.size < supplied.add(place).size) {
        own.push(place);
        continue;
      }
      const adopts = slot === part.version || heldValue(change, slot.property) === undefined;
      if (adopts) change.after[index] = row.after[place];
      else if (row.after[place] === undefined) own.push(place);
      else if (row.after[place] !== cells[place]) throw disagreement(change, slot, row);
    }
    for (const place of own) row.after[place] = cells[place];
    if (row.action === 'insert') return;
    row.set = union(row.set, own);
    if (part.version) row.increment = [part.version.place];
  }

  /** The write of the row that a new guest moves into. The tokens of a tracked owner guard it. */
  private hostRow(guest: Change, part: FragmentLayout, cells: RowWrite['after']): RowWrite {
    const { layout } = part;
    const row = ensure(this.writtenIn(layout), tokenAt(cells, layout.key), () => {
      const key = cells.map((cell, place) => (layout.key.includes(place) ? cell : undefined));
      return this.rows[this.rows.push(new RowWrite(layout, 'update', key, key.slice(), guest)) - 1];
    });
    for (const { principal, relationship } of guest.links) {
      const identifies = relationship.foreignKey.every((property) => guest.type.key.includes(property));
      if (!identifies || !principal?.entry || principal.action !== 'keep' || row.action === 'insert')
        continue;
      const host = fragmentLayoutsOf(this.model, principal.type).find((other) => other.layout === layout);
      if (!host) continue;
      advanceVersion(principal, [host]);
      const unchanged = new RowWrite(
        layout,
        'update',
        image(host, principal.before),
        image(host, principal.after),
        principal,
      );
      this.mergeUpdate(updateRow(principal, host) ?? unchanged, host);
    }
    return row;
  }

  private mergeUpdate(row: RowWrite, part: FragmentLayout): void {
    const token = tokenAt(row.before, row.layout.key);
    if (this.deleted.get(row.layout)?.has(token)) return;
    const merged = ensure(this.writtenIn(row.layout), token, () => this.rows[this.rows.push(row) - 1]);
    if (merged === row) return;
    if (
      row.tokens.some((place) => merged.tokens.includes(place) && merged.before[place] !== row.before[place])
    ) {
      const entities = [merged.origin.entity, row.origin.entity].filter((entity) => entity !== undefined);
      const names = `${merged.origin.type.name} and ${row.origin.type.name}`;
      throw new ConcurrencyError(
        `${names} share a row, and were read at different versions. Reload them.`,
        entities,
      );
    }
    const clash = part.slots.find(
      ({ place }) =>
        row.set.includes(place) && merged.set.includes(place) && merged.after[place] !== row.after[place],
    );
    if (clash) throw disagreement(row.origin, clash, merged);
    row.after.forEach((cell, place) => {
      if (row.set.includes(place) || merged.after[place] === undefined) merged.after[place] = cell;
      if (merged.before[place] === undefined) merged.before[place] = row.before[place];
    });
    for (const list of ['set', 'repointed', 'tokens', 'increment'] as const)
      merged[list] = union(merged[list], row[list]);
  }

  /** The columns that come and go with a guest: those that no other entity of the row maps. */
  private ownPlaces({ type }: Change, { layout, slots, documents, fragment }: FragmentLayout): number[] {
    const others = (sharersOf(this.model, layout.table) ?? []).filter(
      (other) => other.root !== type.root && !other.partialOf,
    );
    const shared = others
      .flatMap((other) => fragmentLayoutsOf(this.model, other))
      .filter((part) => part.layout === layout);
    const places = [...slots, ...documents].map(({ place }) => place);
    if (fragment.discriminator) places.push(layout.placeOf(fragment.discriminator.column.name));
    return [...new Set(places)].filter(
      (place) =>
        layout.table.columns[place].computedSql === undefined &&
        !shared.some((part) => part.slots.some((slot) => slot.place === place)),
    );
  }

  private isHosted({ layout }: FragmentLayout, place: number): boolean {
    const parts = (sharersOf(this.model, layout.table) ?? []).flatMap((type) =>
      fragmentLayoutsOf(this.model, type),
    );
    return parts.some(
      (part) =>
        part.layout === layout &&
        part.fragment.row !== 'guest' &&
        part.slots.some((slot) => slot.place === place),
    );
  }

  private writtenIn(layout: TableLayout): Map<CellToken | undefined, RowWrite> {
    return ensure(this.written, layout, () => new Map<CellToken | undefined, RowWrite>());
  }
}

function disagreement(
  { type, entity }: RowWrite['origin'],
  { property }: Slot,
  row: RowWrite,
): ValidationError {
  const message = `shares its column with ${row.origin.type.name}, which has another value for it. Give both the same.`;
  return new ValidationError([problemWith(type, 'conflictingSharedColumn', property.name, message, entity)]);
}
