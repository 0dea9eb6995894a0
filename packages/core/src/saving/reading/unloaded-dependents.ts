import type { EntityType, Relationship } from '../../model/entity-model';
import type { QueryScope } from '../../query/query-host';
import { readStored } from '../../query/read-stored';
import { isRelational } from '../../query/stored-lookup';
import type { Session } from '../../sql/driver';
import { type CellToken, tokenAt } from '../../tracking/changes/cell';
import type { Change } from '../../tracking/changes/change';
import type { ChangeSet } from '../../tracking/changes/change-set';
import { applyDeleteRules } from '../../tracking/changes/delete-rules';
import { hasWritableDependent, indexesOf } from '../../tracking/changes/type-profile';
import { append, ensure } from '../../values/collections';
import { NO_FILTERS_IGNORED } from '../../tracking/entry';
import { type StoredEntity, valuesAt } from '../../tracking/snapshot';
import { tokenOf } from '../../tracking/tracker';
import { keyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { staleError } from '../execution/stale-rows';
import { learnFromRow } from './unread-entities';

/** The relationships whose dependents a deletion of this type changes. */
export function rulesOn(type: EntityType): Relationship[] {
  return type.referencedBy.filter(
    (relationship) => relationship.onDelete !== 'restrict' && hasWritableDependent(relationship),
  );
}

/**
 * Brings into the save every stored row that its deletions reach. The planner then orders those like any
 * other, so nothing rests on what a database's own cascade can do, or on the schema having one.
 */
export async function reachUnloadedDependents(
  scope: QueryScope,
  session: Session,
  changeSet: ChangeSet,
): Promise<void> {
  for (const { type, by, values } of changeSet.unlinks) {
    const lookup = {
      type,
      by,
      values,
      select: isRelational,
      lock: 'update',
      ignoredFilters: NO_FILTERS_IGNORED,
    } as const;
    for (const row of await readStored(scope, session, lookup)) changeSet.ofStored(row).remove();
  }
  const reader = new DependentReader(scope, session, changeSet);
  const deleted = (): StoredEntity[] =>
    changeSet.changes
      .filter(({ action }) => action === 'delete')
      .map(({ type, before }) => ({ type, snapshot: before }));
  // Reading may have shown a deleted entity's class or alternate key, and so more dependents in memory.
  if (changeSet.unlinks.length > 0 || changeSet.stored.some(({ completed }) => completed))
    applyDeleteRules(changeSet);
  // An entity that was moved under a doomed row is doomed too, and has dependents of its own.
  while (await reader.readBelow(deleted())) applyDeleteRules(changeSet, reader.dependents);
  const strayed = [...changeSet.presumed].flatMap(([relationship, dependents]) =>
    reader.strayed(relationship, dependents),
  );
  if (strayed.length > 0) throw staleError(strayed);
}

/** Reads all that could follow from some deletions. The delete rules then spare what was moved away. */
class DependentReader {
  readonly dependents = new Map<Relationship, Map<CellToken, StoredEntity[]>>();
  private readonly asked = new Map<Relationship, Set<CellToken>>();
  private readonly answers = new Map<Relationship, StoredEntity[][]>();

  constructor(
    private readonly scope: QueryScope,
    private readonly session: Session,
    private readonly changeSet: ChangeSet,
  ) {}

  /** True when it found any row that the save does not delete already. */
  async readBelow(principals: readonly StoredEntity[]): Promise<boolean> {
    let found = false;
    for (let level = principals; level.length > 0;) {
      const next: StoredEntity[] = [];
      for (const [relationship, keys] of this.unaskedKeys(level)) {
        for (const row of await this.read(relationship, keys)) {
          found = true;
          if (relationship.onDelete === 'cascade') next.push(row);
        }
      }
      level = next;
    }
    return found;
  }

  /** Those of the tracked dependents whose rows no longer point at anything that the save deletes. */
  strayed(relationship: Relationship, dependents: readonly Change[]): Change[] {
    const { dependent: type, foreignKey, principalKey } = relationship;
    const spared = new Set(this.asked.get(relationship));
    for (const { action, type, before } of this.changeSet.stored) {
      if (action === 'delete' && type.referencedBy.includes(relationship))
        spared.delete(tokenAt(before, indexesOf(principalKey)) as CellToken);
    }
    const doomed = (this.answers.get(relationship) ?? [])
      .flat()
      .filter(({ snapshot }) => !spared.has(tokenAt(snapshot, indexesOf(foreignKey)) as CellToken));
    const keys = new Set(doomed.map(({ snapshot }) => tokenOf(type, snapshot)));
    return dependents.filter(({ before }) => !keys.has(tokenOf(type, before)));
  }

  private unaskedKeys(principals: readonly StoredEntity[]): Map<Relationship, Stored[][]> {
    const keys = new Map<Relationship, Stored[][]>();
    const rules = new Map<EntityType, Relationship[]>();
    for (const { type, snapshot } of principals) {
      for (const relationship of ensure(rules, type, rulesOn)) {
        const key = valuesAt(snapshot, relationship.principalKey);
        const asked = ensure(this.asked, relationship, () => new Set<CellToken>());
        if (key && asked.size < asked.add(keyToken(key)).size) append(keys, relationship, key);
      }
    }
    return keys;
  }

  private async read(relationship: Relationship, values: Stored[][]): Promise<StoredEntity[]> {
    const { dependent: type, foreignKey: by, onDelete } = relationship;
    const round = (this.answers.get(relationship)?.length ?? 0) + 1;
    // Coming round again suggests depth, and one recursive read then finds every level.
    const ring = round % 2 === 0 && onDelete === 'cascade' ? ringThrough(relationship) : undefined;
    const lookup = {
      type,
      by,
      values,
      select: isRelational,
      lock: 'update',
      ignoredFilters: 'all',
      ring,
    } as const;
    const rows = await readStored(this.scope, this.session, lookup);
    append(this.answers, relationship, rows);
    const spared = rows.filter((row) => !this.changeSet.deletes(row));
    if (onDelete === 'cascade') spared.forEach((row) => this.informUnread(row));
    const wanted = ring && new Set<CellToken | undefined>(values.map((key) => keyToken(key)));
    const index = ensure(this.dependents, relationship, () => new Map<CellToken, StoredEntity[]>());
    for (const row of spared) {
      const token = tokenAt(row.snapshot, indexesOf(by));
      // Without a ring every row is an answer, also one that a lenient collation matched.
      if (token !== undefined && (!wanted || wanted.has(token))) append(index, token, row);
    }
    return spared;
  }

  /** A cascade would stop at an entity whose class or alternate key is unknown, and take a read for each level. */
  private informUnread(row: StoredEntity): void {
    const { changeSet } = this;
    const entry = changeSet.entryOfRow(row);
    if (entry?.unread) learnFromRow(changeSet, changeSet.ofEntry(entry), row);
  }
}

/** The shortest way, by cascades, from a relationship's dependents round to more of them. */
function ringThrough(relationship: Relationship): Relationship[] | undefined {
  const paths: Relationship[][] = [[]];
  const seen = new Set<Relationship>();
  for (const path of paths) {
    // The way on may lead through a subclass, as from an entry that is a folder to its entries.
    for (const next of (path.at(-1) ?? relationship).dependent.concreteTypes.flatMap(rulesOn)) {
      if (next === relationship) return [...path, next];
      if (next.onDelete === 'cascade' && seen.size < seen.add(next).size) paths.push([...path, next]);
    }
  }
  return undefined;
}
