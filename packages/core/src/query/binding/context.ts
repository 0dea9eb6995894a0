import type { Filter } from '../../model/entity-model';
import type { IgnoredFilters } from '../../tracking/entry';
import type { QueryScope } from '../query-host';
import type { Parameters } from './parameters';

/** What the statements of one query share while they are bound. */
export class Planning {
  scope: QueryScope;
  /** The filters being bound, which do not apply again to what they reach themselves. */
  readonly activeFilters: Filter[] = [];
  nesting = 0;
  subqueries = 0;
  includes = 0;

  constructor(
    { model, dialect, filterValues }: QueryScope,
    /** Present when the plan is to serve again with other values. */
    public parameters?: Parameters,
  ) {
    // A copy, so that a cached plan does not keep a context and its entities alive.
    this.scope = { model, dialect, filterValues };
  }

  /** Lets go of the caller's values, once the plan is made. */
  release(): void {
    this.scope = { ...this.scope, filterValues: {} };
    this.parameters = undefined;
  }
}

/** Where a part of a statement is bound. */
export class Context {
  constructor(
    readonly planning: Planning,
    readonly ignored: IgnoredFilters,
    private readonly aliases: Map<string, number> = new Map(),
    /** An included reference may be joined to the statement. */
    readonly joinsReferences: boolean = true,
  ) {}

  /** How many tables and subqueries the statement has so far. */
  get sources(): number {
    return [...this.aliases.values()].reduce((sum, count) => sum + count, 0);
  }

  /** A short name that is new to the statement. */
  alias(name: string): string {
    const letter = /[a-z]/i.exec(name)?.[0].toLowerCase() ?? 't';
    const count = (this.aliases.get(letter) ?? 0) + 1;
    this.aliases.set(letter, count);
    return count === 1 ? letter : `${letter}${count}`;
  }

  ignoring(ignored: IgnoredFilters): Context {
    return new Context(this.planning, ignored, this.aliases, this.joinsReferences);
  }

  withoutJoinedIncludes(): Context {
    return new Context(this.planning, this.ignored, this.aliases, false);
  }

  forNextStatement(): Context {
    return new Context(this.planning, this.ignored);
  }
}
