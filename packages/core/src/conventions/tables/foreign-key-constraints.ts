import type { DeleteAction } from '../../model/table-model';
import type { DraftModel, DraftRelationship, DraftType } from '../draft';
import { isView } from '../draft-types';
import { groupBy } from '../../values/collections';
import { sameList, sameSet } from '../lists';
import {
  constraintName,
  type DraftColumn,
  type DraftForeignKey,
  type DraftTable,
  givenName,
} from './draft-table';
import { isPlain } from './guarded-columns';
import { addAlternateKey } from './identities';
import { commonStore, otherUsers, type Placement, placementsOf } from './placement';

interface Target {
  readonly principal: DraftTable;
  readonly principalColumns: readonly DraftColumn[];
}

/** A relationship's wish for a constraint in one table. */
interface Claim extends Target {
  readonly relationship: DraftRelationship;
  readonly placement: Placement;
}

/** Makes each key that is referenced, other than a primary key, a unique constraint. */
export function addAlternateKeys(model: DraftModel): void {
  for (const { principal, principalKey, subject, echoes } of model.relationships) {
    if (echoes || principalKey === principal.root.key || isView(principal)) continue;
    const placements = placementsOf(principal, principalKey);
    if (typeof placements === 'string') {
      model.problems.report(
        'invalidConstraint',
        subject,
        `references properties that ${principal.name} keeps in different tables. Keep them in one.`,
      );
      continue;
    }
    for (const { table, columns } of placements) addAlternateKey(table, columns, principal);
    if (placements.length > 1 && !principal.spreadUniques.some((known) => sameSet(known, principalKey))) {
      principal.spreadUniques.push([...principalKey]);
    }
  }
}

/** Adds a constraint wherever one can hold, and leaves the other relationships for the save to check. */
export function addForeignKeys(model: DraftModel): void {
  for (const store of model.stores) {
    const earlier = store.owner.layout[0].store === store ? undefined : commonStore(store.owner, store);
    const { table, keyColumns: columns, owner: subject } = store;
    if (!earlier?.table || table?.kind !== 'table') continue;
    const onDelete = isPlain(table, columns) ? 'cascade' : 'restrict';
    const target = { principal: earlier.table, principalColumns: earlier.keyColumns };
    table.foreignKeys.push({
      name: constraintName('fk', table, columns),
      subject,
      ...inKeyOrder(columns, target),
      onDelete,
    });
  }

  const sharing = new Set(model.stores.map((store) => store.sharing));
  const claims = new Map<DraftRelationship, Claim[] | undefined>();
  for (const relationship of model.relationships) {
    const { echoes, dependent, principal, settings } = relationship;
    if (echoes || isView(dependent) || isView(principal) || settings.get('constraint') === false) continue;
    claims.set(relationship, sharing.has(relationship) ? [] : claimsOf(relationship));
  }
  const byColumn = groupBy(
    [...claims.values()].flatMap((found) => found ?? []),
    ({ placement }) => placement.columns[0],
  );
  const alike = (claim: Claim): Claim[] =>
    (byColumn.get(claim.placement.columns[0]) ?? []).filter(
      (other) =>
        sameList(other.placement.columns, claim.placement.columns) &&
        sameList(other.principalColumns, claim.principalColumns),
    );

  for (const [relationship, found] of claims) {
    const holds = found?.every((claim) => coversAllUsers(claim, alike(claim)));
    relationship.enforcedBy = holds ? 'database' : 'save';
    if (holds) for (const claim of found ?? []) addConstraint(model, claim, alike(claim));
    else if (relationship.settings.isStated('constraint')) {
      model.problems.report(
        'invalidConstraint',
        relationship.subject,
        "asks for a constraint, but none can hold: its principal or its columns are spread over tables, or shared with another class. Remove 'constraint', and the save will check it.",
      );
    }
  }
  for (const relationship of model.relationships) {
    if (relationship.echoes && relationship.dependent.kind === 'partial')
      relationship.enforcedBy = relationship.echoes.enforcedBy;
  }
}

function claimsOf(relationship: DraftRelationship): Claim[] | undefined {
  const placements = placementsOf(relationship.dependent, relationship.foreignKey);
  const target = targetOf(relationship);
  if (!target || typeof placements === 'string') return undefined;
  return placements.map((placement) => ({ relationship, placement, ...target }));
}

function targetOf({ principal, principalKey }: DraftRelationship): Target | undefined {
  if (principalKey === principal.root.key) {
    const store = commonStore(principal);
    // The row of a guest that is absent is still there, so a constraint would prove nothing.
    return store?.table && !store.mayBeAbsent
      ? { principal: store.table, principalColumns: store.keyColumns }
      : undefined;
  }
  const placements = placementsOf(principal, principalKey);
  if (typeof placements === 'string' || placements.length !== 1) return undefined;
  return { principal: placements[0].table, principalColumns: placements[0].columns };
}

/** A constraint binds every row, so each class that uses its columns must mean the same by them. */
function coversAllUsers({ placement }: Claim, alike: readonly Claim[]): boolean {
  const covered = new Set<DraftType>(
    alike.flatMap((claim) => claim.placement.fragments.map(({ type }) => type)),
  );
  return otherUsers(placement).every((type) => covered.has(type));
}

/** A guest may list the parts of its key in another order than its table does. */
function inKeyOrder(
  columns: readonly DraftColumn[],
  target: Target,
): Pick<DraftForeignKey, 'columns'> & Target {
  const key = target.principal.primaryKey?.columns ?? [];
  if (!sameSet(key, target.principalColumns)) return { columns, ...target };
  return {
    columns: key.map((part) => columns[target.principalColumns.indexOf(part)]),
    principal: target.principal,
    principalColumns: key,
  };
}

function addConstraint(model: DraftModel, claim: Claim, alike: readonly Claim[]): void {
  const { relationship, placement, principal, principalColumns } = claim;
  const { table } = placement;
  const ordered = inKeyOrder(placement.columns, { principal, principalColumns });
  const given = givenName(relationship.settings.setting('constraint'));
  const actions = new Set(alike.map(actionOf));
  const onDelete = actions.size === 1 ? actionOf(claim) : 'restrict';
  const same = table.foreignKeys.find(
    (key) =>
      sameList(key.columns, ordered.columns) && sameList(key.principalColumns, ordered.principalColumns),
  );
  if (!same) {
    table.foreignKeys.push({
      name: constraintName('fk', table, ordered.columns),
      given,
      subject: relationship.subject,
      ...ordered,
      onDelete,
    });
  } else if (given && (same.given ??= given).name !== given.name) {
    model.problems.report(
      'conflictingSettings',
      relationship.subject,
      `shares the constraint '${same.given.name}' with another relationship. Name it once.`,
    );
  }
}

/** The save performs every action itself. The constraint has it too only where all databases would do it rightly. */
function actionOf({ relationship, placement }: Claim): DeleteAction {
  const { table, columns, fragments } = placement;
  const wanted = relationship.settings.get('onDelete');
  if (!isPlain(table, columns)) return 'restrict';
  if (wanted === 'cascade') {
    return fragments.every(({ type, row }) => type.fragments.length === 1 && row === 'required')
      ? 'cascade'
      : 'restrict';
  }
  const clearsAll =
    relationship.clearable.length === columns.length && columns.every(({ column }) => column.nullable);
  // An optional row left with nothing but nulls would have to go too.
  return wanted === 'setNull' && clearsAll && fragments.every(({ row }) => row === 'required')
    ? 'setNull'
    : 'restrict';
}
