import type { Model } from '../../model/entity-model';
import type { Entry } from '../entry';
import type { Tracker } from '../tracker';
import type { Change } from './change';
import { ChangeSet } from './change-set';
import { applyDeleteRules, applyDiscardRules } from './delete-rules';
import { resolveForeignKeys } from './foreign-keys';
import { resolveJoinRows } from './join-rows';
import { NavigationScanner } from './scan-navigations';

/**
 * Works out what a save would do, as far as the objects in memory tell. It changes nothing, which is why
 * a failed save has nothing to undo.
 */
export function detectChanges(
  model: Model,
  tracker: Tracker,
  entries: readonly Entry[] = tracker.entries(),
): ChangeSet {
  const changeSet = new ChangeSet(model, tracker, entries);
  entries.forEach((entry) => changeSet.hasOwnChange(entry) && changeSet.capture(entry));
  new NavigationScanner(changeSet).scan(entries);
  applyDiscardRules(changeSet);
  resolveForeignKeys(changeSet);
  resolveJoinRows(changeSet);
  applyDeleteRules(changeSet);
  for (const change of changeSet.ofTypes(({ owned }) => owned)) touchOwners(changeSet, change);
  changeSet.sealed = true;
  return changeSet;
}

/** An edit of an owned list is an edit of its owner. */
function touchOwners(changeSet: ChangeSet, element: Change): void {
  if (element.action === 'discard' || (element.action === 'keep' && !element.isUpdate)) return;
  for (const relationship of element.type.foreignKeys) {
    if (!relationship.toDependent?.position) continue;
    for (const cells of [element.before, element.after]) {
      const owner = changeSet.storedPrincipal(relationship, cells);
      if (!owner || owner.touched) continue;
      owner.touched = true;
      if (owner.type.owned) touchOwners(changeSet, owner);
    }
  }
}
