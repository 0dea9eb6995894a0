import type { EntityType } from '../../model/entity-model';
import { Entry, type TrackingState } from '../entry';
import { Journal } from '../journal';
import { NO_SNAPSHOT } from '../snapshot';
import type { Tracker } from '../tracker';
import type { ChangeSet } from './change-set';

/** The state that the user gave an entity while a save was inserting or deleting it. */
export interface LateState {
  readonly type: EntityType;
  readonly entity: object;
  readonly state: TrackingState;
}

/** Notes those states, and drops the entries that were made for them, so that the save's outcome can go first. */
export function setAsideLateStates({ tracker, changes }: ChangeSet, journal: Journal): LateState[] {
  const { restated } = tracker;
  if (!restated?.size) return [];
  return changes.flatMap((change) => {
    const { type, entity, action } = change;
    if (!entity || action === 'keep' || !restated.has(entity)) return [];
    const entry = tracker.entryOf(entity);
    const state = entry?.state ?? 'detached';
    if (entry !== change.entry) {
      if (entry) tracker.forget(entry, journal);
      change.entry = undefined;
    }
    return { type, entity, state };
  });
}

/** Has the effect that the user's call would have had just after the save, so no rollback undoes it. */
export function applyLateState({ type, entity, state }: LateState, tracker: Tracker): void {
  const entry = tracker.entryOf(entity);
  const wanted = state === 'added' || state === 'stored';
  if (!entry) {
    if (wanted) tracker.track(new Entry(type, entity, 'added', NO_SNAPSHOT), Journal.none);
  } else if (state === 'detached') {
    tracker.forget(entry, Journal.none);
  } else if (!wanted) {
    entry.state = 'deleted';
  }
}
