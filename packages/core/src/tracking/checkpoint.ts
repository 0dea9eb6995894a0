import type { EntityType, Model } from '../model/entity-model';
import { detectChanges } from './changes/detect-changes';
import { Journal, replaceMembers } from './journal';
import { type Members, readPath } from './members';
import type { Tracker } from './tracker';

/**
 * Runs code that edits entities freely, such as an interceptor, and journals what it did to them and to
 * the tracker. A retry after a rollback then starts from the same objects.
 */
export async function journalEdits(
  model: Model,
  tracker: Tracker,
  journal: Journal,
  work: () => Promise<void>,
): Promise<void> {
  const entries = tracker.entries();
  const reached = detectChanges(model, tracker, entries).changes.filter(({ entry }) => !entry);
  const holders = [...entries, ...reached].flatMap(({ type, entity }) =>
    entity ? holdersIn(type, entity) : [],
  );
  const copies = new Map([...holders, ...entries].map((holder) => [holder, shallowCopy(holder)]));
  const mark = journal.mark();
  const undos: (() => void)[] = [];
  // Registered first, so that it runs after the undoing of any save that the work itself makes.
  journal.onUndo(() => undos.forEach((undo) => undo()));
  try {
    await work();
  } finally {
    const saved = journal.mark() > mark + 1;
    for (const [holder, copy] of copies) {
      const now = shallowCopy(holder);
      const edited = Object.keys({ ...copy, ...now }).filter((name) => !Object.is(copy[name], now[name]));
      if (edited.length > 0)
        undos.push(() => restore(holder, copy, saved ? shallowCopy(holder) : now, edited));
    }
    const known = new Set(entries);
    for (const entry of tracker.entries()) {
      if (!known.has(entry))
        undos.push(() => entry.state !== 'stored' && tracker.forget(entry, Journal.none));
    }
    for (const entry of entries.filter(({ entity }) => !tracker.entryOf(entity))) {
      undos.push(() => {
        tracker.track(entry, Journal.none);
        if (entry.state === 'stored' || entry.state === 'deleted') tracker.identify(entry, Journal.none);
      });
    }
  }
}

function holdersIn(type: EntityType, entity: object): object[] {
  const paths = [...type.ownedValues.map(({ path }) => path), ...type.navigations.map(({ name }) => [name])];
  const inner = paths.map((path, index) => {
    const value = readPath(entity, path);
    return index < type.ownedValues.length || Array.isArray(value) ? value : undefined;
  });
  return [entity, ...inner.filter((value): value is object => typeof value === 'object' && value !== null)];
}

function shallowCopy(holder: object): Members {
  return { ...holder };
}

/** Leaves alone what has been assigned again since. */
function restore(holder: object, copy: Members, left: Members, edited: readonly string[]): void {
  if (Array.isArray(holder)) return replaceMembers(holder, Object.values(copy));
  for (const name of edited) {
    if (!Object.is((holder as Members)[name], left[name])) continue;
    if (name in copy) (holder as Members)[name] = copy[name];
    else Reflect.deleteProperty(holder, name);
  }
}
