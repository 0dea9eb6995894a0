import { aOrAn } from '../../errors/articles';
import { ConstraintError } from '../../errors/errors';
import { type EntityType, isSubtype, type Property, type Relationship } from '../../model/entity-model';
import type { Column, Table } from '../../model/table-model';
import { unguardedTargets } from '../../model/unguarded-targets';
import type { QueryScope } from '../../query/query-host';
import { readStored } from '../../query/read-stored';
import type { Session } from '../../sql/driver';
import { type Cell, settled } from '../../tracking/changes/cell';
import type { Change } from '../../tracking/changes/change';
import type { ChangeSet } from '../../tracking/changes/change-set';
import { groupBy } from '../../values/collections';
import { isUnset, readPath } from '../../tracking/members';
import { type StoredEntity, valuesAt } from '../../tracking/snapshot';
import { keyToken, type KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';

/** Checks, after the writes and under locks, what no constraint can: keys and references that span tables, and a target's class. */
export async function checkUnenforced(
  scope: QueryScope,
  session: Session,
  changeSet: ChangeSet,
  written: readonly Change[],
): Promise<void> {
  const find = (type: EntityType, by: readonly Property[], values: Stored[][]): Promise<StoredEntity[]> =>
    values.length === 0
      ? Promise.resolve([])
      : readStored(scope, session, {
          type,
          by,
          values,
          select: (p) => by.includes(p),
          lock: 'share',
          ignoredFilters: 'all',
        });

  for (const relationship of scope.model.relationships) {
    if (relationship.enforcedBy !== 'save') continue;
    const { dependent, foreignKey, principal, principalKey } = relationship;
    const pointing = written.filter((change) => pointsAnew(change, relationship));
    const deleted = written.filter(
      ({ action, type }) => action === 'delete' && type.referencedBy.includes(relationship),
    );
    const abandoned = await find(
      dependent,
      foreignKey,
      distinctKeys(
        deleted.map(({ before }) => before),
        principalKey,
      ),
    );
    const keys = distinctKeys(
      [...pointing.map(({ after }) => after), ...abandoned.map(({ snapshot }) => snapshot)],
      foreignKey,
    );
    if ((await find(principal, principalKey, keys)).length < keys.length) throw dangling(relationship);
  }

  const guarded = changeSet
    .ofTypes((type) => unguardedTargets(type).size > 0)
    .filter(({ isWritten }) => isWritten);
  for (const [type, changes] of groupBy(guarded, (change) => change.type)) {
    for (const [relationship, target] of unguardedTargets(type)) {
      const unseen = changes.filter(
        (change) =>
          pointsAnew(change, relationship) && !isKnownToBe(change.findLink(relationship)?.principal, target),
      );
      const keys = distinctKeys(
        unseen.map(({ after }) => after),
        relationship.foreignKey,
      );
      if ((await find(target, relationship.principalKey, keys)).length < keys.length)
        throw dangling({ ...relationship, dependent: type, principal: target });
    }
  }

  for (const type of scope.model.entityTypes) {
    for (const properties of type.spreadUniques) {
      const given = written.filter((change) => givesValue(change, type, properties));
      const values = distinctKeys(
        given.map(({ after }) => after),
        properties,
      );
      if ((await countHolders(scope, session, type, properties, values)) > values.length)
        throw duplicate(type, properties);
    }
  }
}

/** Table by table, since two rows with one key would read as one entity. */
async function countHolders(
  { dialect }: QueryScope,
  session: Session,
  type: EntityType,
  properties: readonly Property[],
  rows: Stored[][],
): Promise<number> {
  if (rows.length === 0) return 0;
  const homes = new Map<Table, Column[]>();
  for (const { key, fragments } of type.concreteTypes) {
    for (const { table, keyColumns, mappings } of fragments) {
      const columns = properties.flatMap(
        (property) =>
          keyColumns[key.indexOf(property)] ??
          mappings.find((mapping) => mapping.property === property)?.column ??
          [],
      );
      if (columns.length < properties.length) continue;
      homes.set(table, columns);
      break;
    }
  }
  let holders = 0;
  for (const [table, key] of homes) {
    holders += (await dialect.writer.find(session, { table, key, tokens: [], rows, select: key, lock: true }))
      .length;
  }
  return holders;
}

function givesValue(
  { action, type, before, after, entity }: Change,
  holder: EntityType,
  properties: readonly Property[],
): boolean {
  if (action === 'delete' || !isSubtype(type, holder)) return false;
  const isDrawn = ({ generated, path }: Property): boolean =>
    generated === 'identity' && isUnset(entity && readPath(entity, path));
  if (action === 'insert' && properties.some(isDrawn)) return false;
  return properties.some(({ index }) => after[index] !== before[index]);
}

function pointsAnew(change: Change, relationship: Relationship): boolean {
  const { action, type, before, after } = change;
  if (action === 'delete' || !type.foreignKeys.includes(relationship)) return false;
  if (change.findLink(relationship)?.principal?.action === 'insert') return false;
  return relationship.foreignKey.some(({ index }) => after[index] !== before[index]);
}

function isKnownToBe(principal: Change | null | undefined, target: EntityType): boolean {
  return principal?.entry !== undefined && !principal.entry.unread && isSubtype(principal.type, target);
}

function distinctKeys(rows: readonly (readonly Cell[])[], properties: readonly Property[]): Stored[][] {
  const keys = new Map<KeyToken, Stored[]>();
  for (const cells of rows) {
    const key = valuesAt(cells.map(settled), properties);
    if (key) keys.set(keyToken(key), key);
  }
  return [...keys.values()];
}

function dangling({ dependent, foreignKey, principal }: Relationship): ConstraintError {
  const members = foreignKey.map(({ name }) => `${dependent.name}.${name}`).join(', ');
  return new ConstraintError(
    'foreignKey',
    `${members} would point at ${aOrAn(principal.name)} that does not exist. ` +
      `Point it at a stored one, or remove the ${dependent.name} together with its ${principal.name}.`,
  );
}

function duplicate(type: EntityType, properties: readonly Property[]): ConstraintError {
  const members = properties.map(({ name }) => `${type.name}.${name}`).join(', ');
  const message = `${members} must be unique across all the tables of the hierarchy, and another ${type.name} has that value. Use another.`;
  return new ConstraintError('unique', message);
}
