import type { ValidationProblem } from '../../errors/errors';
import {
  type EntityType,
  isSubtype,
  type Model,
  type Navigation,
  type Property,
  type Relationship,
} from '../../model/entity-model';
import type { KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { ensure, groupBy } from '../../values/collections';
import type { Entry } from '../entry';
import { mapperOf } from '../object-mapper';
import { NO_SNAPSHOT, type StoredEntity } from '../snapshot';
import { tokenOf, type Tracker } from '../tracker';
import { captureNew, captureStored, strangersOn } from './capture';
import { type Cell, type CellToken, tokenAt } from './cell';
import { Change } from './change';
import { indexesOf } from './type-profile';

/** The rows of a join entity that tie one pair together, which only a read can find. */
export interface Unlink {
  readonly type: EntityType;
  readonly by: readonly Property[];
  readonly values: Stored[][];
}

/** A member that joined or left a many-to-many collection. */
export interface PairEdit {
  readonly navigation: Navigation;
  readonly owner: Change;
  readonly member: Change;
  readonly joined: boolean;
}

/** All that one save would do, with the lookups that working it out needs. */
export class ChangeSet {
  readonly changes: Change[] = [];
  /** Those of them whose rows exist. */
  readonly stored: Change[] = [];
  /** Those that count whether or not an entity is written. */
  readonly problems: ValidationProblem[] = [];
  readonly unlinks: Unlink[] = [];
  readonly pairEdits: PairEdit[] = [];
  /** The many-to-many collections that the user edited, by owner and by member. */
  readonly relinked = new Map<Change, Map<Change, Navigation[]>>();
  /** The tracked dependents that a delete rule reached by their snapshots, for the save to find in the database. */
  readonly presumed = new Map<Relationship, Change[]>();
  /** The objects have been looked at. An entry that joins later is unchanged here, whatever was done to it since. */
  sealed = false;

  private readonly token = Symbol();
  private readonly types = new Set<EntityType>();
  /** The new entities that have no entry. The others are found through their entries, with no second index. */
  private readonly reached = new Map<object, Change>();
  private readonly untracked = new Map<EntityType, Map<KeyToken, Change>>();
  private readonly newByKey = new Map<readonly Property[], Map<CellToken, Change>>();
  private readonly storedByAlternateKey = new Map<readonly Property[], Map<CellToken, Entry>>();
  private entriesByRoot: Map<EntityType, Entry[]> | undefined;

  constructor(
    readonly model: Model,
    readonly tracker: Tracker,
    readonly entries: readonly Entry[],
  ) {}

  find(entity: object): Change | undefined {
    const entry = this.tracker.entryOf(entity);
    return entry ? this.findEntry(entry) : this.findReached(entity);
  }

  findEntry(entry: Entry): Change | undefined {
    this.numberEntries();
    const { changes } = this;
    const { changeNumber } = entry;
    if (changeNumber < changes.length && changes[changeNumber].entry === entry) return changes[changeNumber];
    // The user may have added it since.
    return this.findReached(entry.entity);
  }

  findReached(entity: object): Change | undefined {
    return this.reached.size > 0 ? this.reached.get(entity) : undefined;
  }

  /** The changes of some types. Most steps of a save concern few types, and so need not look at every change. */
  ofTypes(test: (type: EntityType) => boolean): readonly Change[] {
    const wanted = new Set([...this.types].filter(test));
    if (wanted.size === this.types.size) return this.changes;
    return wanted.size === 0 ? [] : this.changes.filter(({ type }) => wanted.has(type));
  }

  /** For an entity that a read has shown to be of a subtype. */
  retype(change: Change, type: EntityType): void {
    this.types.add((change.type = type));
  }

  /** Whether an entry needs a change whatever its navigations hold. */
  hasOwnChange({ state, kept, type, entity, snapshot }: Entry): boolean {
    return (
      state !== 'stored' ||
      kept ||
      mapperOf(type).differs(entity, snapshot) ||
      strangersOn(type, entity).length > 0
    );
  }

  ofEntry(entry: Entry): Change {
    return this.findEntry(entry) ?? this.capture(entry);
  }

  /** For an entry that has no change yet. */
  capture(entry: Entry): Change {
    const { type, entity, state, snapshot } = entry;
    const isNew = state === 'added' || state === 'discarded';
    this.numberEntries();
    entry.changeNumber = this.changes.length;
    const change = this.register(new Change(type, isNew ? 'insert' : 'keep', snapshot, entity, entry));
    if (this.sealed) return change;
    if (isNew) captureNew(change);
    else if (this.hasOwnChange(entry)) captureStored(change, entity);
    if (state === 'deleted' || state === 'discarded') change.remove();
    return change;
  }

  /** For an entity that a navigation reached, or a join row. */
  ofNew(type: EntityType, entity?: object): Change {
    const change = this.register(new Change(type, 'insert', NO_SNAPSHOT, entity));
    if (entity) this.reached.set(entity, change);
    captureNew(change);
    return change;
  }

  /** The one change for a stored row, tracked or not. */
  ofStored(row: StoredEntity): Change {
    const { type, snapshot } = row;
    const entry = this.entryOfRow(row);
    if (entry) return this.ofEntry(entry);
    const known = ensure(this.untracked, type.root, () => new Map<KeyToken, Change>());
    return ensure(known, tokenOf(type, snapshot), () => this.register(new Change(type, 'keep', snapshot)));
  }

  /** Whether the save deletes a stored row, as far as it has been worked out. */
  deletes(row: StoredEntity): boolean {
    const { type, snapshot } = row;
    const entry = this.entryOfRow(row);
    const change = entry
      ? this.findEntry(entry)
      : this.untracked.get(type.root)?.get(tokenOf(type, snapshot));
    return change?.action === 'delete';
  }

  entryOfRow({ type, snapshot }: StoredEntity): Entry | undefined {
    return this.tracker.identitiesOf(type).get(tokenOf(type, snapshot));
  }

  entriesOf(type: EntityType): readonly Entry[] {
    this.entriesByRoot ??= groupBy(this.entries, (entry) => entry.type.root);
    return this.entriesByRoot.get(type.root) ?? [];
  }

  /** The tracked, stored principal that a dependent with these cells points at. */
  storedPrincipal(relationship: Relationship, cells: readonly Cell[]): Change | undefined {
    const { principal, principalKey, foreignKey } = relationship;
    const token = tokenAt(cells, indexesOf(foreignKey));
    if (token === undefined) return undefined;
    const entry =
      principalKey === principal.key
        ? this.tracker.identitiesOf(principal).get(token as KeyToken)
        : this.alternateKeyIndex(relationship).get(token);
    return entry && isSubtype(entry.type, principal) ? this.ofEntry(entry) : undefined;
  }

  /** Likewise among the entities to insert. Call it only once their keys are final. */
  newPrincipal(
    { principal, principalKey, foreignKey }: Relationship,
    cells: readonly Cell[],
  ): Change | undefined {
    const token = tokenAt(cells, indexesOf(foreignKey));
    if (token === undefined) return undefined;
    let index = this.newByKey.get(principalKey);
    if (!index) {
      const owner = principalKey[0].declaringType.root;
      const candidates = this.ofTypes(({ root }) => root === owner).filter(
        ({ action }) => action === 'insert',
      );
      index = indexBy(candidates, ({ type, after }) => keyOf(type, after, principalKey));
      this.newByKey.set(principalKey, index);
    }
    const found = index.get(token);
    return found && isSubtype(found.type, principal) ? found : undefined;
  }

  private alternateKeyIndex({ principal, principalKey }: Relationship): Map<CellToken, Entry> {
    let index = this.storedByAlternateKey.get(principalKey);
    if (!index) {
      index = indexBy(this.entriesOf(principal), ({ type, snapshot }) => keyOf(type, snapshot, principalKey));
      this.storedByAlternateKey.set(principalKey, index);
    }
    return index;
  }

  /** Another change set may have numbered them meanwhile, as `db.entries()` does during a save. */
  private numberEntries(): void {
    if (this.tracker.numberedFor === this.token) return;
    this.tracker.numberedFor = this.token;
    this.changes.forEach(({ entry }, number) => entry && (entry.changeNumber = number));
  }

  private register(change: Change): Change {
    const { changes } = this;
    if (changes.length === 0 || changes[changes.length - 1].type !== change.type) this.types.add(change.type);
    changes.push(change);
    if (!change.isNew) this.stored.push(change);
    return change;
  }
}

/** Siblings use the same indexes for different properties, hence the check of the type. */
function keyOf(type: EntityType, cells: readonly Cell[], key: readonly Property[]): CellToken | undefined {
  const holdsKey = key.every((property) => type.properties[property.index] === property);
  return holdsKey ? tokenAt(cells, indexesOf(key)) : undefined;
}

function indexBy<T>(items: readonly T[], tokenOfItem: (item: T) => CellToken | undefined): Map<CellToken, T> {
  const index = new Map<CellToken, T>();
  for (const item of items) {
    const token = tokenOfItem(item);
    if (token !== undefined) index.set(token, item);
  }
  return index;
}
