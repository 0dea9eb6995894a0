import { staleError } from '../saving/execution/stale-rows';
import type { Change } from '../tracking/changes/change';
import { ChangeSet } from '../tracking/changes/change-set';
import { detectChanges } from '../tracking/changes/detect-changes';
import type { Entry } from '../tracking/entry';
import { EntryStates, refuse } from '../tracking/entry-states';
import { Journal } from '../tracking/journal';
import { fromStored, isSame, type Members, readPath } from '../tracking/members';
import { regroup } from '../tracking/regroup';
import { valuesAt } from '../tracking/snapshot';
import type { Stored } from '../values/value-type';
import { readByKey, reloadOwnedLists } from './load-entities';
import type { UnitOfWork } from './unit-of-work';

/** How an entity stands to its row, and so what the next save does with it. */
export type EntityState = 'added' | 'unchanged' | 'modified' | 'deleted' | 'detached';

/** What a context knows of one entity. */
export interface EntityEntry<T extends object = object> {
  readonly entity: T;
  /**
   * What the next save would do with it. Assign it to overrule that: a `deleted` entity set to `modified`
   * stays, and an `unchanged` one set to `modified` has all its values written.
   */
  state: EntityState;
  /** The values as last read or saved, with no navigations. Empty for an entity that is not stored. */
  readonly originalValues: Partial<T>;
  /** The properties that differ from those. A member of an owned value is named by its path: `address.town`. */
  readonly changedProperties: readonly string[];
  /** Takes the row's present values, and gives up unsaved changes. Detaches the entity if the row is gone. */
  reload(): Promise<void>;
}

/** A detection that `entries()` shares, until the code that asked for it yields and anything may change. */
interface SharedDetection {
  changeSet: ChangeSet | undefined;
}

export function listEntries(work: UnitOfWork): EntityEntry[] {
  const changeSet = detectChanges(work.model, work.tracker);
  const shared: SharedDetection = { changeSet };
  queueMicrotask(() => (shared.changeSet = undefined));
  const reached = changeSet.changes.filter(({ entry, entity }) => entity && !entry);
  return [...changeSet.entries, ...reached]
    .filter(({ type, entity }) => !type.owned && changeSet.find(entity as object)?.action !== 'discard')
    .map(({ entity }) => new LiveEntry(work, entity as object, shared));
}

export class LiveEntry<T extends object> implements EntityEntry<T> {
  readonly #work: UnitOfWork;
  #shared: SharedDetection | undefined;

  constructor(
    work: UnitOfWork,
    readonly entity: T,
    shared?: SharedDetection,
  ) {
    this.#work = work;
    this.#shared = shared;
  }

  get state(): EntityState {
    const entry = this.#entry;
    if (entry?.state === 'deleted') return 'deleted';
    if (entry?.state === 'discarded') return 'detached';
    const change = this.#detect();
    if (change?.isGone) return change.isNew ? 'detached' : 'deleted';
    if (!entry || entry.state === 'added') return entry || change ? 'added' : 'detached';
    return change?.isUpdate || this.#ownChanges(entry).length > 0 ? 'modified' : 'unchanged';
  }

  set state(state: EntityState) {
    const { entity } = this;
    const previous = this.state;
    const states = new EntryStates(this.#work.model, this.#work.tracker);
    this.#shared = undefined;
    switch (state) {
      case 'added':
        states.add(entity);
        break;
      case 'deleted':
        states.remove(entity);
        break;
      case 'detached':
        states.detach(entity);
        break;
      case 'modified':
      case 'unchanged': {
        const entry = states.attach(entity);
        if (previous === 'deleted') entry.kept = true;
        else if (state === 'unchanged') states.markUnchanged(entry);
        else if (previous !== 'modified') states.markModified(entry);
        break;
      }
      default: {
        const message = "has no such state. Use 'added', 'unchanged', 'modified', 'deleted' or 'detached'.";
        refuse(this.#entry?.type ?? states.typeOf(entity), 'invalidState', message, entity);
      }
    }
  }

  get originalValues(): Partial<T> {
    const values: Members = {};
    const { type, snapshot } = this.#entry ?? { type: undefined, snapshot: [] };
    for (const property of type?.properties ?? []) {
      const stored = snapshot[property.index];
      if (property.hidden || stored === undefined) continue;
      const holder = property.path
        .slice(0, -1)
        .reduce((outer, name) => (outer[name] ??= {}) as Members, values);
      holder[property.path[property.path.length - 1]] = fromStored(property, stored);
    }
    return values as Partial<T>;
  }

  get changedProperties(): string[] {
    const entry = this.#entry;
    if (entry?.state !== 'stored' && entry?.state !== 'deleted') return [];
    const { before, after } = this.#detect() ?? { before: [], after: [] };
    const own = this.#ownChanges(entry);
    return entry.type.properties
      .filter(({ name, index }) => own.includes(name) || after[index] !== before[index])
      .map(({ name }) => name);
  }

  async reload(): Promise<void> {
    const work = this.#work;
    const entry = this.#entry;
    if (entry?.state !== 'stored' && entry?.state !== 'deleted') {
      const type = entry?.type ?? new EntryStates(work.model, work.tracker).typeOf(this.entity);
      refuse(
        type,
        'untrackedEntity',
        'is not stored, as far as this context knows. Save or attach it first.',
        this.entity,
      );
    }
    const key = valuesAt(entry.snapshot, entry.type.key) as Stored[];
    const [row] = await readByKey(work, entry.type, [key], entry.ignoredFilters);
    if (!row) return work.tracker.forget(entry, Journal.none);
    if (entry.unread) work.tracker.resolve(row.type, row.snapshot);
    if (row.type !== entry.type) throw staleError([entry]);
    const earlier = entry.snapshot;
    work.tracker.overwrite(entry, row.snapshot);
    regroup(work.tracker, entry, earlier);
    entry.state = 'stored';
    entry.kept = false;
    await reloadOwnedLists(work, entry);
  }

  get #entry(): Entry | undefined {
    return this.#work.tracker.entryOf(this.entity);
  }

  #ownChanges({ type, snapshot }: Entry): string[] {
    return type.properties
      .filter(
        (property) =>
          !property.hidden &&
          !isSame(property, readPath(this.entity, property.path), snapshot[property.index]),
      )
      .map(({ name }) => name);
  }

  /** Looks at the entity and its principals, and at the whole context only when they leave doubt. */
  #detect(): Change | undefined {
    const { model, tracker } = this.#work;
    const shared = this.#shared?.changeSet;
    if (shared) return shared.find(this.entity);
    const entry = this.#entry;
    if (entry) {
      const change = detectChanges(model, tracker, withPrincipals(this.#work, entry)).find(this.entity);
      if (!change?.links.some(({ releasedBy }) => releasedBy) && !change?.isGone) return change;
    }
    return detectChanges(model, tracker).find(this.entity);
  }
}

function withPrincipals({ model, tracker }: UnitOfWork, entry: Entry): Entry[] {
  const lookup = new ChangeSet(model, tracker, []);
  const found = new Set([entry]);
  for (const { type, snapshot } of found) {
    for (const relationship of type.foreignKeys) {
      const principal = lookup.storedPrincipal(relationship, snapshot)?.entry;
      if (principal) found.add(principal);
    }
  }
  return [...found];
}
