import { aOrAn } from '../../errors/articles';
import { ValidationError, type ValidationProblem } from '../../errors/errors';
import type { EntityType, Relationship } from '../../model/entity-model';
import type { KeyToken } from '../../values/key-token';
import { ensure } from '../../values/collections';
import { isAbsent } from './capture';
import { type CellToken, isPending, tokenAt } from './cell';
import { type Change, problemWith } from './change';
import type { ChangeSet } from './change-set';
import { indexesOf, profileOf, type PropertyProfile } from './type-profile';

type Report = (change: Change, code: string, member: string | undefined, message: string) => void;

/** These go away if the entity at fault, or the holder of its key, turns out to be deleted. */
const MOOT_IF_DELETED = ['orphan', 'duplicateKey'];

/** Throws one error with everything that keeps the changes from being saved. */
export function validateChanges(changeSet: ChangeSet): void {
  const problems = problemsIn(changeSet);
  if (problems.length > 0) throw new ValidationError(problems);
}

/** Likewise before the save has read how far its deletions reach. */
export function validateUnread(changeSet: ChangeSet): void {
  const problems = problemsIn(changeSet);
  const mayCascade = ({ action, type }: Change): boolean =>
    action === 'delete' &&
    type.root.concreteTypes.some(({ referencedBy }) =>
      referencedBy.some(({ onDelete }) => onDelete === 'cascade'),
    );
  if (problems.length === 0) return;
  if (problems.every(({ code }) => MOOT_IF_DELETED.includes(code)) && changeSet.changes.some(mayCascade))
    return;
  throw new ValidationError(problems);
}

function problemsIn(changeSet: ChangeSet): ValidationProblem[] {
  const problems: ValidationProblem[] = [...changeSet.problems];
  const report: Report = ({ type, entity }, code, member, message) =>
    problems.push(problemWith(type, code, member, message, entity));
  const inserted = new Map<EntityType, Set<CellToken>>();

  changeSet.changes.forEach((change) => {
    const { action, after } = change;
    if (action === 'discard' || (action === 'keep' && !change.isUpdate)) return;
    checkWritable(change, report);
    if (action === 'delete') return;
    if (change.problems) for (const problem of change.problems) problems.push(problem);
    const { properties } = profileOf(change.type);
    for (let index = 0; index < properties.length; index++) {
      const profile = properties[index];
      if (profile.identifying && action === 'keep' && changesKey(change, profile, report)) continue;
      if (after[index] === null && !profile.property.nullable) checkNull(change, profile, report);
    }
    if (action === 'insert') checkIdentity(changeSet, change, inserted, report);
  });
  for (const relationship of changeSet.model.relationships) {
    if (relationship.dependentRequired) checkRequiredDependents(changeSet, relationship, report);
  }
  return problems;
}

function checkWritable(change: Change, report: Report): void {
  const { type, action } = change;
  if (profileOf(type).readOnly) {
    report(change, 'readOnlyEntity', undefined, 'is mapped to a view. Write to the entities behind it.');
  } else if (type.partialOf && action !== 'keep') {
    const message = `covers only part of its row, so it cannot be added or removed. Use ${type.partialOf.name}.`;
    report(change, 'readOnlyEntity', undefined, message);
  }
}

function changesKey(change: Change, { property }: PropertyProfile, report: Report): boolean {
  const cell = change.after[property.index];
  const previous = change.before[property.index];
  if (cell === previous || previous === undefined || previous === null) return false;
  const message = 'is part of a stored key, which cannot change. Remove the entity and add a new one.';
  if (cell !== undefined) report(change, 'keyChanged', property.name, message);
  return true;
}

function checkNull(change: Change, { property, optionalFragment }: PropertyProfile, report: Report): void {
  if (change.before[property.index] === null && !property.owner && !optionalFragment) return;
  if (isAbsent(change.entity, property.owner) || change.hasProblemWith(property.name)) return;
  if (optionalFragment?.mappings.every((mapping) => (change.after[mapping.property.index] ?? null) === null))
    return;

  const relationship = change.type.foreignKeys.find(({ foreignKey }) => foreignKey.includes(property));
  // That it is an orphan has been reported.
  if (change.links.some(({ principal }) => principal?.action === 'discard')) return;
  const navigation = relationship?.toPrincipal?.name;
  if (relationship && property.hidden) {
    const holder = relationship.principal.name;
    report(
      change,
      'required',
      navigation,
      `needs ${aOrAn(holder)}. Give it one, or declare the relationship nullable.`,
    );
  } else {
    const remedy = navigation ? `Set it or ${navigation}` : 'Give it a value';
    report(change, 'required', property.name, `is required. ${remedy}, or declare it nullable.`);
  }
}

function checkIdentity(
  changeSet: ChangeSet,
  change: Change,
  inserted: Map<EntityType, Set<CellToken>>,
  report: Report,
): void {
  const { type, after } = change;
  if (type.key.length === 0 || (type.key[0].generated && isPending(after[type.key[0].index]))) return;
  const token = tokenAt(after, indexesOf(type.key));
  if (token === undefined) return;
  const tokens = ensure(inserted, type.root, () => new Set<CellToken>());
  const holder = changeSet.tracker.identitiesOf(type).get(token as KeyToken);
  if (tokens.has(token) || (holder && !changeSet.findEntry(holder)?.isGone)) {
    const key = type.key.map(({ name }) => name).join(', ');
    const message = `has the same key (${key}) as another in this context. Use one object for each row, or remove the other.`;
    report(change, 'duplicateKey', undefined, message);
  }
  tokens.add(token);
}

function checkRequiredDependents(changeSet: ChangeSet, relationship: Relationship, report: Report): void {
  const served = new Set<Change | null | undefined>();
  const wanting: Change[] = [];
  for (const change of changeSet.changes) {
    if (change.action === 'insert' && change.type.referencedBy.includes(relationship)) wanting.push(change);
    if (!change.type.foreignKeys.includes(relationship)) continue;
    if (change.action === 'insert') served.add(change.findLink(relationship)?.principal);
    const principal = change.action === 'delete' && changeSet.storedPrincipal(relationship, change.before);
    if (principal === undefined && !change.followsDelete) {
      const message = `shares its row with ${aOrAn(relationship.principal.name)} that requires it. Remove that instead.`;
      report(change, 'required', undefined, message);
    } else if (principal && !principal.isGone) {
      wanting.push(principal);
    }
  }
  for (const principal of wanting) {
    if (served.has(principal)) continue;
    const message = `needs ${aOrAn(relationship.dependent.name)}, which shares its row. Give it one, or declare that end nullable.`;
    report(principal, 'required', relationship.toDependent?.name, message);
  }
}
