import type { Source } from '../../model/entity-model';
import { COLUMN_SETTINGS } from '../classes/applicable';
import { targetOf } from '../classes/members';
import type { DraftModel, DraftNavigation, DraftProperty, DraftType } from '../draft';
import {
  addHiddenProperty,
  findNavigation,
  findOwned,
  findProperty,
  keyOf,
  lineage,
  propertiesOf,
} from '../draft-types';
import { memberOf } from '../problems';
import { addRelationship } from '../relationships/add-relationship';
import { columnNameOf } from '../tables/columns';
import { sameSetting } from '../settings';
import { isVersion } from './generation';
import { kindOf } from './value-types';

const PARTIAL_SETTINGS = ['partialOf', 'table', 'view', 'schema', 'keyParts', 'factory'];

/** A partial class takes everything about its members from the entity that it is a part of. */
export function copyIntoPartials(model: DraftModel): void {
  for (const partial of model.types) {
    if (partial.kind !== 'partial') continue;
    const whole = targetOf(model, partial, partial, partial.settings.get('partialOf'));
    if (!whole?.root.key) continue;
    partial.partialOf = whole;
    checkClass(model, partial, whole);
    for (const property of [...partial.properties.values()]) {
      const original = findProperty(whole, property.name);
      if (original) copyProperty(model, property, original);
      else refuseStranger(model, partial, property.name, whole);
    }
    for (const owned of partial.ownedValues.values()) {
      if (
        findOwned(whole, owned.name)?.nullable === owned.nullable &&
        sameMembers(owned.properties, whole, owned.name)
      )
        continue;
      model.problems.report(
        'invalidPartial',
        owned,
        `must be declared as ${whole.name}.${owned.name} is, with all its members.`,
      );
    }
    partial.key = keyOf(whole).map((part) => counterpart(model, partial, part));
    for (const version of propertiesOf(whole).filter(isVersion)) counterpart(model, partial, version);
    for (const navigation of partial.navigations.values()) copyReference(model, navigation, whole);
  }
}

function sameMembers(properties: readonly DraftProperty[], whole: DraftType, name: string): boolean {
  return findOwned(whole, name)?.properties.length === properties.length;
}

function refuseStranger({ problems }: DraftModel, partial: DraftType, name: string, whole: DraftType): void {
  problems.report(
    'invalidPartial',
    memberOf(partial, name),
    `is no property or reference of ${whole.name}, and a partial class holds nothing else. Rename it, or mark it @NotMapped().`,
  );
}

function checkClass({ problems }: DraftModel, partial: DraftType, whole: DraftType): void {
  // What both classes get from one base, or one owned class, is already part of the table.
  const shared = new Set(lineage(whole).flatMap(tableRulesOf));
  const shapesTable =
    partial.settings.entries().some(([name]) => !PARTIAL_SETTINGS.includes(name)) ||
    tableRulesOf(partial).some((source) => !shared.has(source));
  if (shapesTable) {
    problems.report(
      'invalidPartial',
      partial,
      `is a partial class, so it cannot shape the table. Move that to ${whole.name}.`,
    );
  }
}

function tableRulesOf({ rules }: DraftType): (Source | undefined)[] {
  const splits = rules.splits.filter(({ properties }) => properties.length > 0);
  const foreignKeys = rules.foreignKeys.map(({ settings }) => settings.setting('target'));
  return [...rules.indexes, ...rules.checks, ...splits, ...foreignKeys].map((rule) => rule?.source);
}

function counterpart(model: DraftModel, partial: DraftType, original: DraftProperty): DraftProperty {
  const found = partial.properties.get(original.name);
  if (found) return found;
  const hidden = addHiddenProperty(partial, original.name);
  copyProperty(model, hidden, original);
  return hidden;
}

function copyProperty(model: DraftModel, property: DraftProperty, original: DraftProperty): void {
  const { settings } = property;
  const differing = COLUMN_SETTINGS.filter((name) => {
    if (!settings.isStated(name) || name === 'required') return false;
    if (name === 'type') return kindOf(property) !== kindOf(original);
    if (name === 'name')
      return !property.owner && columnNameOf(model, property) !== columnNameOf(model, original);
    return !sameSetting(settings.get(name), original.settings.get(name) ?? false);
  });
  if (differing.length > 0) {
    model.problems.report(
      'invalidPartial',
      property,
      `disagrees with ${original.declaringType.name}.${original.name} about '${differing.join("', '")}'. Leave that to the whole entity.`,
    );
  }
  for (const [name, setting] of original.settings.entries()) {
    settings.delete(name);
    settings.set(name, setting.value, setting);
  }
  // A document is read into the partial class's own owned class.
  if (!property.document) Object.assign(property, { codec: original.codec, document: original.document });
  property.default = original.default;
  property.copyOf = original;
}

function copyReference(model: DraftModel, navigation: DraftNavigation, whole: DraftType): void {
  const { declaringType: partial, name } = navigation;
  const original = findNavigation(whole, name);
  if (original?.kind !== 'principal' || !original.relationship || original.target !== navigation.target) {
    if (!original || original.kind) refuseStranger(model, partial, name, whole);
    return;
  }
  const { principal, principalKey, foreignKey, clearable, settings, unique } = original.relationship;
  const copy = (property: DraftProperty): DraftProperty => counterpart(model, partial, property);
  const relationship = addRelationship(model, {
    dependent: partial,
    principal,
    foreignKey: foreignKey.map(copy),
    principalKey,
    settings,
    unique,
    subject: navigation,
    toPrincipal: navigation,
    echoes: original.relationship,
  });
  relationship.clearable = clearable.map(copy);
}
