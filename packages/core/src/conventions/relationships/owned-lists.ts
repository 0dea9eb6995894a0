import { lastingName } from '../classes/class-names';
import type { DraftModel, DraftNavigation } from '../draft';
import { addHiddenProperty, keyOf } from '../draft-types';
import { labelOf, listNames } from '../problems';
import type { MemberSettings, RelationshipSettings } from '../setting-types';
import { Settings } from '../settings';
import { addHiddenForeignKey, addRelationship } from './add-relationship';

/** Ties the rows of each owned list that has a table to their owner, and to their place in the list. */
export function relateOwnedLists(model: DraftModel): void {
  for (const type of model.types) {
    for (const list of type.navigations.values())
      if (list.target.kind === 'ownedList') relateList(model, list);
  }
}

function relateList(model: DraftModel, list: DraftNavigation): void {
  const { declaringType: principal, target: dependent } = list;
  const principalKey = keyOf(principal);
  const given = list.settings.setting('keyColumns');
  const columns = given?.value && { ...given, value: given.value };
  if (!principal.root.key) return;
  if (principalKey.length === 0 || (columns && columns.value.length !== principalKey.length)) {
    model.problems.report(
      'foreignKeyMismatch',
      list,
      `needs one of keyColumns for each part of its owner's key ${listNames(principalKey)}.`,
    );
    return;
  }
  const stem = columns
    ? principal.name
    : lastingName(model, principal, `a column of ${labelOf(list)}`, 'Give that keyColumns');
  const foreignKey = addHiddenForeignKey(model, dependent, stem, principalKey, columns);
  const settings = new Settings<RelationshipSettings>();
  settings.suggest('onDelete', 'cascade', 'ownedList');
  addRelationship(model, {
    dependent,
    principal,
    foreignKey,
    principalKey,
    settings,
    unique: false,
    subject: list,
    toDependent: list,
  });

  const positionSettings = new Settings<MemberSettings>();
  positionSettings.suggest('type', 'int', 'ownedList');
  list.position = addHiddenProperty(dependent, 'position', positionSettings);
  list.orderBy = [{ property: list.position, descending: false }];
}
