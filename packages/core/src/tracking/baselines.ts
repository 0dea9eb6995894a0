// What a save records of the stored state, and how a rollback takes that back. A read may have replaced the
// record meanwhile, so each undo removes the save's own part from whatever stands there by then.
import type { Property } from '../model/entity-model';
import { type Entry, noneRelated, type Related } from './entry';
import type { Journal } from './journal';
import { holderOf, isSame, lastOf, readPath } from './members';
import { NO_SNAPSHOT, type Snapshot } from './snapshot';

export function recordInsert(entry: Entry, snapshot: Snapshot, journal: Journal): void {
  if (journal.recording) journal.onUndo(undoOfInsert(entry));
  entry.snapshot = snapshot;
  entry.state = 'stored';
}

function undoOfInsert(entry: Entry): () => void {
  return () => {
    entry.snapshot = NO_SNAPSHOT;
    entry.related = undefined;
    if (entry.state !== 'detached') entry.state = entry.state === 'deleted' ? 'discarded' : 'added';
  };
}

export function recordUpdate(entry: Entry, snapshot: Snapshot, journal: Journal): void {
  if (journal.recording) journal.onUndo(undoOfUpdate(entry, snapshot));
  entry.snapshot = snapshot;
}

function undoOfUpdate(entry: Entry, written: Snapshot): () => void {
  const { snapshot: previous, unread } = entry;
  return () => {
    entry.snapshot = Array.from(entry.snapshot, (stored, index) =>
      written[index] === previous[index] ? stored : previous[index],
    );
    entry.unread ||= unread;
    const version = entry.type.properties.find(({ concurrency }) => concurrency === 'version');
    if (version && written[version.index] === undefined) forgetVersion(entry, version);
  };
}

/** The save added to a version that it did not know, so one that was read since has never been committed. */
function forgetVersion({ entity, snapshot }: Entry, version: Property): void {
  const { index, path, owner, hidden } = version;
  const value = hidden ? undefined : readPath(entity, path);
  if (value !== undefined && isSame(version, value, snapshot[index]))
    holderOf(entity, owner)[lastOf(path)] = undefined;
  snapshot[index] = undefined;
}

/** Records what a navigation holds now that it is in step with the database. */
export function recordRelated(entry: Entry, index: number, value: Related, journal: Journal): void {
  const related = (entry.related ??= noneRelated(entry.type));
  if (journal.recording) journal.onUndo(undoOfRelated(related, index, value));
  related[index] = value;
}

function undoOfRelated(related: Related[], index: number, written: Related): () => void {
  const previous = related[index];
  return () => {
    const current = related[index];
    if (current === written || ![previous, written, current].every((members) => Array.isArray(members))) {
      related[index] = previous;
      return;
    }
    const [before, after, now] = [previous, written, current].map((members) => new Set(members as object[]));
    related[index] = [
      ...[...before].filter((member) => now.has(member) || !after.has(member)),
      ...[...now].filter((member) => !before.has(member) && !after.has(member)),
    ];
  };
}
