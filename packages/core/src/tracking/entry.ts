import type { EntityType } from '../model/entity-model';
import type { Snapshot } from './snapshot';

/** `discarded` is a new entity that was removed again: remembered, so that no navigation brings it back. */
export type TrackingState = 'added' | 'stored' | 'deleted' | 'discarded' | 'detached';

export type IgnoredFilters = ReadonlySet<string> | 'all';

export const NO_FILTERS_IGNORED: IgnoredFilters = new Set();

/** What a navigation held when it was last in step with the database; `undefined` when not loaded. */
export type Related = object | null | readonly object[] | undefined;

/** Made at its final size: an array that grows from nothing takes room for seventeen. */
export function noneRelated({ navigations }: EntityType): Related[] {
  return new Array<Related>(navigations.length);
}

/** What a context remembers about one object. The object itself carries nothing. */
export class Entry {
  /** By navigation index, and made on first use. */
  related: Related[] | undefined = undefined;
  /** The filters that the query which found it went around. They do not guard its writes. */
  ignoredFilters: IgnoredFilters = NO_FILTERS_IGNORED;
  /** It came from `ref` or `attach`, so the row may be of a subtype and some values are unknown. */
  unread = false;
  /** The user overruled a deletion that follows from a relationship, as a soft delete does. */
  kept = false;
  /** Private, so that no checkpoint copies it and brings an old one back. */
  #changeNumber = 0;

  constructor(
    public type: EntityType,
    readonly entity: object,
    public state: TrackingState,
    public snapshot: Snapshot,
  ) {}

  /** Where its change is, if it has one, in the change set that `Tracker.numberedFor` names. */
  get changeNumber(): number {
    return this.#changeNumber;
  }

  set changeNumber(value: number) {
    this.#changeNumber = value;
  }
}
