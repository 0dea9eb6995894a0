import type { DraftModel, DraftNavigation, DraftProperty } from '../draft';
import { areRelated, findNavigation, findProperty, isWithin, keyOf, wholeTypes } from '../draft-types';
import { append } from '../../values/collections';
import { sameSet } from '../lists';
import { labelOf } from '../problems';
import { didYouMean } from './candidates';
import { isManyToMany, membersOf } from './foreign-key-names';
import { principalKeyOf, visibleForeignKey } from './foreign-keys';

/**
 * Sets `inverse` on the ends that belong together. A reference may be the inverse of several collections,
 * each over another of its subtypes; it then names only the one that matches it exactly, if any.
 */
export function pairStatedInverses(model: DraftModel): void {
  for (const end of endsOf(model)) {
    const name = end.settings.get('inverse');
    const other = typeof name === 'string' ? statedInverse(model, end, name) : undefined;
    if (typeof name === 'string' && !other) end.refused = true;
    if (other) pair(end, other);
  }
}

/** Pairs what can be paired in one way only, and reports the rest. */
export function pairByType(model: DraftModel): void {
  const ends = endsOf(model);
  const open = ends.filter((end) => end.many && isOpen(end));
  const candidates = new Map(open.map((collection) => [collection, candidatesFor(model, collection)]));
  // A collection that names its foreign key has chosen its reference, which the others then cannot have.
  for (const [collection, found] of candidates) {
    if (!collection.settings.get('foreignKey') || found.length !== 1) continue;
    pair(collection, found[0]);
    candidates.delete(collection);
  }
  const suitors = new Map<DraftNavigation, DraftNavigation[]>();
  for (const collection of candidates.keys()) {
    const found = candidatesFor(model, collection);
    candidates.set(collection, found);
    for (const candidate of found) append(suitors, candidate, collection);
  }
  for (const [collection, found] of candidates) {
    if (found.length === 0) continue;
    const rivals = (suitors.get(found[0]) ?? []).filter(
      (rival) => rival !== collection && (found[0].many || overlap(rival, collection)),
    );
    const undecided = found[0].many && (candidates.get(found[0])?.length ?? 0) > 1;
    if (found.length > 1) reportAmbiguity(model, collection, found);
    else if (rivals.length > 0) reportAmbiguity(model, found[0], [collection, ...rivals]);
    else if (!undecided) pair(collection, found[0]);
    if (!collection.inverse) for (const end of [collection, ...found]) end.refused = true;
  }
  for (const reference of ends) if (!reference.many && isOpen(reference)) pairReference(model, reference);
}

export function endsOf(model: DraftModel): DraftNavigation[] {
  return wholeTypes(model)
    .flatMap((type) => [...type.navigations.values(), ...type.unnamedEnds])
    .filter((end) => !end.narrows && end.target.kind === 'entity');
}

function isOpen(end: DraftNavigation): boolean {
  return !end.inverse && !end.refused && !end.pairedWith && end.settings.get('inverse') !== null;
}

function overlap(left: DraftNavigation, right: DraftNavigation): boolean {
  return areRelated(left.target, right.target) && areRelated(left.declaringType, right.declaringType);
}

function pair(left: DraftNavigation, right: DraftNavigation): void {
  const [collection, other] = left.many ? [left, right] : [right, left];
  collection.inverse = other;
  if (collection.many && !other.many)
    other.pairedWith = [...new Set([...(other.pairedWith ?? []), collection])];
  else other.inverse = collection;
}

/** Whether `other` could be the far end of `end`. */
function faces(end: DraftNavigation, other: DraftNavigation): boolean {
  if (end === other) return false;
  if (end.many === other.many)
    return end.target === other.declaringType && other.target === end.declaringType;
  const [collection, reference] = end.many ? [end, other] : [other, end];
  return (
    isWithin(collection.target, reference.declaringType) &&
    areRelated(collection.declaringType, reference.target)
  );
}

function statedInverse(
  { problems }: DraftModel,
  end: DraftNavigation,
  name: string,
): DraftNavigation | undefined {
  const other = findNavigation(end.target, name);
  const refuse = (code: string, why: string): undefined =>
    problems.report(code, end, `has @InverseProperty('${name}'), but ${why}.`);
  if (!other) {
    if (end.target.ignored.has(name))
      return refuse('unknownMember', `${end.target.name}.${name} is not mapped`);
    const scalar = findProperty(end.target, name) ?? findProperty(end.declaringType, name);
    return scalar
      ? refuse(
          'wrongMemberKind',
          `${labelOf(scalar)} is a scalar, not a navigation. For a foreign key, use @ForeignKey('${name}')`,
        )
      : refuse(
          'unknownMember',
          `${end.target.name} has no such navigation${didYouMean(end.target, (each) => each !== end && faces(end, each))}`,
        );
  }
  if (other === end)
    return refuse('invalidInverse', 'a navigation cannot be its own inverse. Declare a second one, or none');
  if (!faces(end, other))
    return refuse('invalidInverse', `${labelOf(other)} does not lead back to ${end.declaringType.name}`);
  if (end.many !== other.many && (isManyToMany(end) || isManyToMany(other))) {
    return refuse('invalidInverse', 'a many-to-many relationship has a collection at each end');
  }
  const [collection, reference] = end.many ? [end, other] : [other, end];
  const answer = other.settings.get('inverse');
  const taken =
    end.many === other.many
      ? [end.inverse === other ? undefined : end.inverse, other.inverse === end ? undefined : other.inverse]
      : [
          collection.inverse === reference ? undefined : collection.inverse,
          reference.inverse,
          reference.pairedWith?.find((rival) => rival !== collection && overlap(rival, collection)),
        ];
  const rival =
    taken.find(Boolean) ?? (end.many === other.many ? (end.pairedWith ?? other.pairedWith)?.[0] : undefined);
  if (rival) return refuse('invalidInverse', `one of the two is already paired with ${labelOf(rival)}`);
  if (answer !== undefined && answer !== end.name) {
    return refuse(
      'invalidInverse',
      `${labelOf(other)} says that its inverse is ${answer === null ? 'none' : `'${answer}'`}`,
    );
  }
  return other;
}

function facing(end: DraftNavigation, many: boolean): DraftNavigation[] {
  const { referencesByRoot, collectionsByRoot } = membersOf(end.target);
  const ends = (many ? collectionsByRoot : referencesByRoot).get(end.declaringType.root) ?? [];
  return ends.filter((other) => faces(end, other) && other.target.kind === 'entity');
}

function candidatesFor(model: DraftModel, collection: DraftNavigation): DraftNavigation[] {
  const names = collection.settings.get('foreignKey');
  const agrees = (other: DraftNavigation): boolean => {
    if (other.settings.get('foreignKey')) return false;
    const [table, otherTable] = [collection, other].map((end) => end.settings.get('joinTable')?.name);
    const [through, otherThrough] = [collection, other].map((end) => end.settings.get('through'));
    const [own, others] = [table ?? through, otherTable ?? otherThrough];
    return own === undefined || others === undefined || own === others;
  };
  const collections = names ? [] : facing(collection, true).filter((other) => isOpen(other) && agrees(other));
  if (isManyToMany(collection)) return collections;

  const references = facing(collection, false).filter(
    (reference) =>
      !reference.inverse &&
      !reference.refused &&
      reference.settings.get('inverse') === undefined &&
      !reference.pairedWith?.some((rival) => overlap(rival, collection)),
  );
  if (!names) return [...references, ...collections];
  const held = (reference: DraftNavigation): string[] =>
    (ownForeignKey(model, reference) ?? []).map(({ name }) => name);
  const matching = references.filter((reference) => sameSet(held(reference), names));
  return matching.length > 0 ? matching : references.filter((reference) => held(reference).length === 0);
}

/** The properties that a reference would use as the dependent's end. Undefined once a problem is reported. */
export function ownForeignKey(
  model: DraftModel,
  reference: DraftNavigation,
): readonly DraftProperty[] | undefined {
  if (reference.keyForeignKey) return reference.keyForeignKey;
  const { declaringType: dependent, target: principal, settings } = reference;
  const names = settings.get('principalKey');
  // The principal's end of a one-to-one may carry the principalKey, and a keyless view may be a dependent.
  const known = names ? names.every((name) => findProperty(principal, name)) : keyOf(principal).length > 0;
  if (!known) return settings.get('foreignKey')?.length ? undefined : [];
  const principalKey = principalKeyOf(model, reference, principal, names);
  return principalKey && visibleForeignKey(model, { dependent, principal, reference }, principalKey);
}

/** Undefined once a problem is reported. */
export function holdsForeignKey(model: DraftModel, reference: DraftNavigation): boolean | undefined {
  const own = ownForeignKey(model, reference);
  if (!own) return undefined;
  return (
    own.length > 0 ||
    reference.settings.get('foreignKey') !== undefined ||
    reference.settings.get('name') !== undefined
  );
}

/** A reference with no foreign key of its own is the far end of one that shares its key, or a mystery. */
function pairReference(model: DraftModel, reference: DraftNavigation): void {
  const sharesKey = (end: DraftNavigation): boolean => {
    const key = keyOf(end.declaringType);
    return key.length > 0 && sameSet(ownForeignKey(model, end) ?? [], key);
  };
  const others = facing(reference, false).filter(
    (other) => isOpen(other) && (!other.unnamed || sharesKey(other)),
  );
  const isBare = (end: DraftNavigation): boolean =>
    holdsForeignKey(model, end) === false ||
    others.some((other) => sharesKey(other) && onlyMirrors(model, end, other));
  if (others.length === 0 || !isBare(reference)) return;
  const rivals = facing(others[0], false).filter((rival) => isOpen(rival) && isBare(rival));
  if (others.length === 1 && rivals.length === 1 && sharesKey(others[0])) {
    pair(reference, others[0]);
    return;
  }
  if (others.every((other) => holdsForeignKey(model, other) !== undefined))
    reportAmbiguity(model, reference, others);
  for (const end of [reference, ...others]) end.refused = true;
}

/** Whether what looks by name like an end's foreign key is just the alternate key that the other end references. */
function onlyMirrors(model: DraftModel, end: DraftNavigation, other: DraftNavigation): boolean {
  const referenced = other.settings.get('principalKey');
  if (!referenced || end.keyForeignKey || end.settings.get('foreignKey')) return false;
  return sameSet(
    (ownForeignKey(model, end) ?? []).map(({ name }) => name),
    referenced,
  );
}

function reportAmbiguity(
  { problems }: DraftModel,
  end: DraftNavigation,
  candidates: readonly DraftNavigation[],
): void {
  const listed = candidates.map(labelOf).sort().join(' or ');
  const alone = end.many || candidates[0].many ? '' : ', or give it a foreign-key property of its own';
  problems.report(
    'ambiguousInverse',
    end,
    `could be the other end of ${listed}. Name its inverse with @InverseProperty(), say that it has none with @InverseProperty(null)${alone}.`,
  );
}
