import type { DraftModel, DraftNavigation, DraftProperty, DraftType } from '../draft';
import { areRelated, findNavigation, keyOf, lineage, propertiesOf } from '../draft-types';
import { groupBy } from '../../values/collections';
import { distinct, sameSet } from '../lists';
import { looseName } from '../naming';

/** The two types of a relationship, with what each declares of it. */
export interface Ends {
  readonly dependent: DraftType;
  readonly principal: DraftType;
  readonly reference?: DraftNavigation;
  readonly inverse?: DraftNavigation;
}

/** What a type's own members say of foreign keys. Indexed once, so that a class may have very many references. */
interface MemberIndex {
  readonly byLooseName: ReadonlyMap<string, DraftProperty[]>;
  readonly referencesByRoot: ReadonlyMap<DraftType, DraftNavigation[]>;
  readonly collectionsByRoot: ReadonlyMap<DraftType, DraftNavigation[]>;
  /** Scalars with a `@ForeignKey()`. */
  readonly serving: readonly DraftProperty[];
}

const indexes = new WeakMap<DraftType, MemberIndex>();

export function membersOf(type: DraftType): MemberIndex {
  let index = indexes.get(type);
  if (index) return index;
  const scalars = propertiesOf(type).filter(({ hidden, owner, document }) => !hidden && !owner && !document);
  const ends = lineage(type)
    .flatMap((above) => [...above.navigations.values(), ...above.unnamedEnds])
    .filter((end) => !end.narrows);
  const byRoot = (many: boolean): Map<DraftType, DraftNavigation[]> =>
    groupBy(
      ends.filter((end) => end.many === many),
      (end) => end.target.root,
    );
  index = {
    byLooseName: groupBy(scalars, (property) => looseName(property.name)),
    referencesByRoot: byRoot(false),
    collectionsByRoot: byRoot(true),
    serving: scalars.filter((property) => property.settings.get('foreignKey')),
  };
  indexes.set(type, index);
  return index;
}

/** For each part of the principal's key, the property that is named for it, if any. */
export function matchByName(
  ends: Ends,
  principalKey: readonly DraftProperty[],
  /** Limits the search to these, and lifts the conditions that keep a search of all from guessing. */
  among?: readonly DraftProperty[],
): (DraftProperty | undefined)[] {
  const { dependent, principal, reference } = ends;
  const find = (names: readonly string[]): DraftProperty | undefined =>
    names
      .flatMap((name) => membersOf(dependent).byLooseName.get(looseName(name)) ?? [])
      .find((property) => (among ? among.includes(property) : !servesAnother(property, ends)));
  const withStem = (stem: string, part: DraftProperty): string[] =>
    principalKey.length === 1 ? [stem + part.name, `${stem}Id`] : [stem + part.name];

  const direct = principalKey.map((part) => reference && find(withStem(reference.name, part)));
  if (!direct.includes(undefined)) return direct;
  const sole = among !== undefined || isSole(ends);
  const key = keyOf(dependent);
  const found = principalKey.map((part, position) => {
    const ownName = looseName(part.name) === 'id' ? [] : [part.name];
    if (sole) return direct[position] ?? find([...withStem(principal.name, part), ...ownName]);
    // Beside a part named for the navigation, a part of the dependent's own key, such as a tenant, is no guess.
    const shared = direct.some(Boolean) ? find(ownName) : undefined;
    return direct[position] ?? (shared && key.includes(shared) ? shared : undefined);
  });
  const named = found.filter((property) => property !== undefined);
  const doubtful =
    distinct(named).length < named.length || (!among && sameSet(named, key)) || sameSet(named, principalKey);
  return doubtful ? direct : found;
}

function servesAnother(property: DraftProperty, { reference }: Ends): boolean {
  const served = property.settings.get('foreignKey');
  // A key part may be shared by many foreign keys, not all of which it need name.
  if (!served || keyOf(property.declaringType).includes(property)) return false;
  return (
    served.some((name) => findNavigation(property.declaringType, name)) &&
    !served.includes(reference?.name ?? '')
  );
}

/** Whether no other relationship leads from the dependent to the principal. */
function isSole({ dependent, principal, reference, inverse }: Ends): boolean {
  const references = membersOf(dependent).referencesByRoot.get(principal.root) ?? [];
  const others = references.filter((end) => end !== reference && areRelated(end.target, principal));
  if (reference) return others.length === 0;
  const collections = (membersOf(principal).collectionsByRoot.get(dependent.root) ?? []).filter(
    (end) => end !== inverse && areRelated(end.target, dependent) && !isManyToMany(end),
  );
  return others.length + collections.length === 0;
}

export function isManyToMany({ settings, inverse, many }: DraftNavigation): boolean {
  return (
    settings.get('joinTable') !== undefined ||
    settings.get('through') !== undefined ||
    (many && !!inverse?.many)
  );
}

export function findsByName({ configuration }: DraftModel): boolean {
  return !configuration.removed.has('foreignKeyByName');
}
