import { lastingName } from '../classes/class-names';
import type { DraftModel, DraftNavigation, DraftProperty, DraftType } from '../draft';
import { findNavigation, findProperty } from '../draft-types';
import { complete, sameList, sameSet } from '../lists';
import { labelOf, listNames, type Subject } from '../problems';
import { addHiddenForeignKey } from './add-relationship';
import { didYouMean } from './candidates';
import { type Ends, findsByName, matchByName, membersOf } from './foreign-key-names';
import { hasRank, ranked } from './ranking';

/** The principal's primary key, or the alternate key that `names` lists. */
export function principalKeyOf(
  model: DraftModel,
  subject: Subject,
  principal: DraftType,
  names: readonly string[] | undefined,
): readonly DraftProperty[] | undefined {
  const { key } = principal.root;
  if (!names && key?.length === 0) {
    return model.problems.report(
      'missingKey',
      subject,
      `leads to ${principal.name}, which has no key. Give it a principalKey.`,
    );
  }
  if (!names) return key;
  const parts = names.map((name) => {
    const property = findProperty(principal, name);
    if (property && !property.owner && !property.document) return [property];
    return (
      findNavigation(principal, name)?.keyForeignKey ??
      model.problems.report(
        'unknownMember',
        subject,
        `has '${name}' in its principalKey, which is no scalar of ${principal.name}.`,
      )
    );
  });
  return complete(parts)?.flat();
}

/** The foreign key's properties, hidden ones if need be. Undefined once a problem is reported. */
export function foreignKeyFor(
  model: DraftModel,
  ends: Ends,
  principalKey: readonly DraftProperty[],
): readonly DraftProperty[] | undefined {
  const found = visibleForeignKey(model, ends, principalKey);
  if (!found) return undefined;
  const { dependent, principal, reference, inverse } = ends;
  const subject = (reference ?? inverse) as DraftNavigation;
  const named = [reference, inverse].find((end) => end?.settings.get('name') !== undefined);
  const column = named?.settings.setting('name');
  if (named && (found.length > 0 || principalKey.length > 1)) {
    model.problems.report(
      'inapplicableOption',
      named,
      'names a column, which only a hidden foreign key of one part can take. Name the columns on foreign-key properties.',
    );
    return found.length > 0 ? found : undefined;
  }
  if (found.length > 0) return found;
  const stem =
    reference?.name ??
    (column
      ? principal.name
      : lastingName(model, principal, `the foreign key of ${labelOf(subject)}`, 'Declare that property'));
  return addHiddenForeignKey(
    model,
    dependent,
    stem,
    principalKey,
    column && { ...column, value: [column.value as string] },
  );
}

/** The declared properties that hold the foreign key: none if it is hidden, undefined once a problem is reported. */
export function visibleForeignKey(
  model: DraftModel,
  ends: Ends,
  principalKey: readonly DraftProperty[],
): readonly DraftProperty[] | undefined {
  const subject = (ends.reference ?? ends.inverse) as DraftNavigation;
  const stated = statedForeignKey(model, ends, principalKey);
  if (stated && stated.length > 0 && stated.length !== principalKey.length) {
    return model.problems.report(
      'foreignKeyMismatch',
      subject,
      `has the foreign key ${listNames(stated)}, which does not match ${ends.principal.name}'s key ` +
        `${listNames(principalKey)}. Name one property for each part, in that order.`,
    );
  }
  if (!stated || stated.length > 0 || !findsByName(model)) return stated;

  const matched = matchByName(ends, principalKey);
  const whole = complete(matched);
  if (whole) return whole;
  const begun = matched.filter((part): part is DraftProperty => part !== undefined);
  if (!begun.some(({ name }) => name.toLowerCase().startsWith(subject.name.toLowerCase()))) return [];
  return model.problems.report(
    'foreignKeyMismatch',
    subject,
    `finds only ${listNames(begun)} for ${ends.principal.name}'s key ${listNames(principalKey)}. ` +
      'Name all its foreign-key properties with @ForeignKey().',
  );
}

/** What `@ForeignKey()` says, on either end or on scalars. */
function statedForeignKey(
  model: DraftModel,
  ends: Ends,
  principalKey: readonly DraftProperty[],
): readonly DraftProperty[] | undefined {
  const { dependent, reference, inverse } = ends;
  const claims = [reference, inverse?.many ? inverse : undefined].flatMap((end) => {
    const setting = end?.settings.setting('foreignKey');
    return end && setting?.value?.length ? [{ end, rank: setting.rank, names: setting.value }] : [];
  });
  const serving = membersOf(dependent).serving.filter(
    ({ settings }) => reference && settings.get('foreignKey')?.includes(reference.name),
  );
  const servingRank = Math.max(
    -1,
    ...serving.map(({ settings }) => settings.setting('foreignKey')?.rank ?? 0),
  );
  const [claim, rival] = claims.sort((left, right) => right.rank - left.rank);
  if (reference && servingRank > (claim?.rank ?? -1)) return orderServing(model, ends, principalKey, serving);
  if (!claim) return [];

  const contradicted =
    (rival?.rank === claim.rank && !sameList(rival.names, claim.names)) ||
    (servingRank === claim.rank && serving.some(({ name }) => !claim.names.includes(name)));
  if (contradicted) {
    return model.problems.report(
      'conflictingSettings',
      claim.end,
      'has its foreign key named in two ways that disagree. Keep one.',
    );
  }
  return complete(claim.names.map((name) => scalarNamed(model, claim.end, dependent, name)));
}

function orderServing(
  model: DraftModel,
  ends: Ends,
  principalKey: readonly DraftProperty[],
  serving: readonly DraftProperty[],
): readonly DraftProperty[] {
  const matched = serving.every(hasRank) ? [] : matchByName(ends, principalKey, serving);
  const left = serving.filter((property) => !matched.includes(property));
  // Names settle the order when they leave at most one property over.
  const byName = left.length > 1 ? undefined : complete(matched.map((property) => property ?? left.at(0)));
  return byName && sameSet(byName, serving)
    ? byName
    : ranked(model, ends.reference as Subject, 'foreign key', serving);
}

function scalarNamed(
  { problems }: DraftModel,
  end: DraftNavigation,
  dependent: DraftType,
  name: string,
): DraftProperty | undefined {
  const property = findProperty(dependent, name);
  if (property && !property.hidden && !property.owner && !property.document) return property;
  const other = end.many ? end.declaringType : end.target;
  const says = `has @ForeignKey('${name}'), but`;
  if (findNavigation(end.target, name) ?? findNavigation(dependent, name)) {
    return problems.report(
      'wrongMemberKind',
      end,
      `${says} that is a navigation, and a foreign key is made of scalars. For the other end of the relationship, use @InverseProperty('${name}').`,
    );
  }
  if (!end.unnamed && findProperty(other, name)) {
    return problems.report(
      'wrongMemberKind',
      end,
      `${says} that is a property of ${other.name}, not of ${dependent.name}. Put @ForeignKey() on the reference of the class that holds it.`,
    );
  }
  return problems.report(
    'unknownMember',
    end,
    `${says} ${dependent.name} has no such scalar. If it is a field with no initial value, decorate it with @Column().`,
  );
}

/** Each scalar's `@ForeignKey()` must name references. */
export function checkServingScalars({ problems }: DraftModel, type: DraftType): void {
  for (const property of type.properties.values()) {
    const served = property.settings.get('foreignKey');
    if (served?.length === 0) {
      problems.report(
        'invalidOption',
        property,
        'has @ForeignKey() with no argument. Name its navigation, or give () => Principal.',
      );
    }
    for (const name of served ?? []) {
      const navigation = findNavigation(type, name);
      if ((navigation?.declaringType === type && !navigation.many) || type.ignored.has(name)) continue;
      const references = didYouMean(type, (each) => each.declaringType === type && !each.many);
      const why = navigation?.many
        ? `that is a collection, whose foreign key is on ${navigation.target.name}. Put @ForeignKey() on the collection`
        : navigation
          ? `that is declared by ${navigation.declaringType.name}. Move the property there`
          : findProperty(type, name)
            ? `that is a scalar. On a scalar, @ForeignKey() names the reference that it serves${references}`
            : `${type.name} has no such reference${references}. Declare it with @Reference(), or give () => Principal`;
      problems.report('wrongMemberKind', property, `has @ForeignKey('${name}'), but ${why}.`);
    }
  }
}
