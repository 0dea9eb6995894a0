/** Passed on to class-transformer. */
export interface Selection {
  readonly groups?: readonly string[];
  readonly version?: number;
}

/** How entities become plain data. */
export interface WriteOptions extends Selection {
  /** The navigation paths to follow: by default none or, with `references`, all that are loaded. */
  readonly include?: readonly string[];
  /** Writes each entity once, with an `$id`, and `{ $ref }` wherever else it appears. */
  readonly references?: boolean;
}

/** How plain data becomes entities, and what it may set. */
export interface ReadOptions extends Selection {
  /** The members that may be set, as paths such as `lines.quantity`. `'all'` is for data that you trust. */
  readonly allow: readonly string[] | 'all';
  /** What to do with a member that is not allowed, or unknown. It is refused by default. */
  readonly others?: 'refuse' | 'ignore';
}

/** Bounds on the graphs that are read and written. */
export interface Limits {
  /** How many navigations below the root an entity may lie. 32 by default. */
  readonly maxDepth?: number;
  /** Of one call. 100,000 by default. */
  readonly maxEntities?: number;
}
