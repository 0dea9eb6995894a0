import type { DraftModel, DraftNavigation, DraftProperty, DraftRelationship } from '../draft';
import { keyOf, wholeTypes } from '../draft-types';
import { append } from '../../values/collections';
import { sameList, sameSet } from '../lists';
import { labelOf } from '../problems';
import type { RelationshipSettings } from '../setting-types';
import { sameSetting, Settings } from '../settings';
import { addRelationship } from './add-relationship';
import { type Ends, isManyToMany } from './foreign-key-names';
import { checkServingScalars, foreignKeyFor, principalKeyOf } from './foreign-keys';
import { endsOf, holdsForeignKey } from './pairing';

const SHARED_SETTINGS = [
  'nullable',
  'onDelete',
  'principalKey',
  'index',
  'constraint',
  'foreignKey',
  'inverse',
] as const;

/** One order for each alternate key, however the relationships to it list its parts. */
type KnownKeys = Map<DraftProperty, (readonly DraftProperty[])[]>;

/** Makes the one-to-many and one-to-one relationships out of the paired ends. */
export function buildRelationships(model: DraftModel): void {
  for (const type of wholeTypes(model)) checkServingScalars(model, type);
  const known: KnownKeys = new Map();
  for (const end of endsOf(model)) {
    if (end.refused || end.relationship || isManyToMany(end)) continue;
    const { declaringType, target, inverse } = end;
    if (end.many) {
      if (!inverse) relate(model, known, { dependent: target, principal: declaringType, inverse: end });
    } else if (!inverse) {
      relateReference(model, known, end);
    } else if (isDependentEnd(model, end, inverse)) {
      relate(model, known, { dependent: declaringType, principal: target, reference: end, inverse });
    }
  }
}

function relateReference(model: DraftModel, known: KnownKeys, reference: DraftNavigation): void {
  const { declaringType: dependent, target: principal, pairedWith = [] } = reference;
  const exact = pairedWith.find((end) => end.target === dependent && end.declaringType === principal);
  const narrower = pairedWith.filter((end) => end !== exact);
  const main = relate(
    model,
    known,
    { dependent, principal, reference, inverse: exact ?? narrower[0] },
    narrower,
  );
  if (!main) return;
  // A collection of one subtype is a relationship of its own over the same foreign key.
  for (const toDependent of narrower) {
    const types = { dependent: toDependent.target, principal: toDependent.declaringType };
    addRelationship(model, {
      ...main,
      ...types,
      subject: toDependent,
      toPrincipal: undefined,
      toDependent,
      echoes: main,
    });
  }
}

function isDependentEnd(model: DraftModel, end: DraftNavigation, other: DraftNavigation): boolean {
  const [holds, otherHolds] = [end, other].map((each) => holdsForeignKey(model, each));
  if (holds === undefined || otherHolds === undefined) return false;
  if (holds !== otherHolds) return holds;
  // A foreign key that is declared beats one that only a property's name suggests.
  const [states, otherStates] = [end, other].map(
    (each) => each.keyForeignKey ?? each.settings.get('foreignKey'),
  );
  if (!states !== !otherStates) return states !== undefined;
  other.refused = true;
  model.problems.report(
    'ambiguousDependent',
    end,
    holds
      ? `and its inverse ${labelOf(other)} each have a foreign key, but one relationship has one. Remove one, or remove @InverseProperty() to make two relationships.`
      : `is one-to-one with ${labelOf(other)}, but neither has a foreign key. Put @ForeignKey() on the end whose table is to hold it.`,
  );
  return false;
}

function relate(
  model: DraftModel,
  known: KnownKeys,
  ends: Ends,
  narrower: readonly DraftNavigation[] = [],
): DraftRelationship | undefined {
  const { dependent, principal, reference, inverse } = ends;
  const subject = (reference ?? inverse) as DraftNavigation;
  const settings = mergeSettings(
    model,
    [...new Set([reference, inverse, ...narrower])],
    inverse?.many ? undefined : inverse,
  );
  const keyed = reference?.keyForeignKey;
  if (keyed && !sameSetting(settings.get('principalKey'), reference.settings.get('principalKey'))) {
    return model.problems.report(
      'conflictingSettings',
      subject,
      'is part of the key, so its principalKey must be given on it.',
    );
  }
  const listed = principalKeyOf(model, subject, principal, settings.get('principalKey'));
  const held = listed && (keyed ?? foreignKeyFor(model, ends, listed));
  if (!listed || !held) return undefined;
  const principalKey = inKnownOrder(known, listed, keyOf(principal));
  const foreignKey = principalKey.map((part) => held[listed.indexOf(part)]);
  if (sameList(foreignKey, principalKey)) {
    return model.problems.report(
      'foreignKeyMismatch',
      subject,
      'has the very key that it references as its foreign key. Name other properties.',
    );
  }
  settings.suggest(
    'foreignKey',
    foreignKey.map(({ name }) => name),
    foreignKey[0].hidden ? 'hiddenForeignKey' : 'foreignKeyByName',
  );
  if (reference && inverse) settings.suggest('inverse', inverse.name, 'inverseByType');
  const toDependent = inverse && narrower.includes(inverse) ? undefined : inverse;
  const unique = inverse ? !inverse.many : sameSet(foreignKey, keyOf(dependent));
  const toPrincipal = reference?.unnamed ? undefined : reference;
  return addRelationship(model, {
    dependent,
    principal,
    foreignKey,
    principalKey,
    settings,
    unique,
    subject,
    toPrincipal,
    toDependent,
  });
}

function inKnownOrder(
  known: KnownKeys,
  listed: readonly DraftProperty[],
  key: readonly DraftProperty[],
): readonly DraftProperty[] {
  const found = [key, ...(known.get(listed[0]) ?? [])].find((other) => sameSet(other, listed));
  if (!found) for (const part of listed) append(known, part, listed);
  return found ?? listed;
}

/** Either end may describe the relationship. The `nullable` of a one-to-one's principal end is about that end alone. */
function mergeSettings(
  { problems }: DraftModel,
  ends: readonly (DraftNavigation | undefined)[],
  principalEnd: DraftNavigation | undefined,
): Settings<RelationshipSettings> {
  const settings = new Settings<RelationshipSettings>();
  const given = ends.filter((end) => end !== undefined);
  for (const end of given) {
    for (const name of SHARED_SETTINGS) {
      const setting = end.settings.setting(name);
      if (!setting || (end === principalEnd && name === 'nullable')) continue;
      const earlier = settings.setting(name);
      const comparable =
        name !== 'inverse' && name !== 'foreignKey' && earlier?.source.origin === setting.source.origin;
      if (comparable && !sameSetting(earlier.value, setting.value)) {
        problems.report(
          'conflictingSettings',
          given[0],
          `and ${labelOf(end)} are one relationship, but disagree about '${name}'. Say it on one end.`,
        );
      }
      settings.set(name, setting.value, setting);
    }
    if (end.settings.get('via'))
      problems.report('inapplicableOption', end, "has 'via' without 'through'. Remove it.");
  }
  return settings;
}
