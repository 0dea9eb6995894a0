import { AsyncLocalStorage } from 'node:async_hooks';
import { KeyweaveError, type Database, type DbContext, type DbContextOptions } from '@keyweave/core';
import { isInTransaction } from '@keyweave/core/internal';
import type { ContextClass } from './options';

/** What an application makes its contexts from. */
export interface Source {
  readonly database: Database;
  readonly contextClass: ContextClass;
}

/** A request, a job or one attempt of a transaction, with its context. */
export class Scope {
  /** How many `@Transactional()` methods are running on its context. */
  transactions = 0;
  private made: DbContext | undefined;

  constructor(
    readonly source: Source,
    private readonly options: () => DbContextOptions | undefined,
  ) {}

  get context(): DbContext {
    return (this.made ??= new this.source.contextClass(this.source.database, this.options()));
  }

  get inTransaction(): boolean {
    return this.transactions > 0 || (this.made !== undefined && isInTransaction(this.made));
  }

  /** The same options, and a context of its own. */
  fresh(): Scope {
    return new Scope(this.source, this.options);
  }

  run<T>(work: () => T): T {
    return scopes.run(this, work);
  }
}

const scopes = new AsyncLocalStorage<Scope>();

/** Of the applications that have not shut down. */
export const liveSources = new Set<Source>();

export function currentScope(): Scope | undefined {
  return scopes.getStore();
}

export function noContext(subject: string): KeyweaveError {
  const message = `${subject} is used outside a request. Inject Contexts, and wrap the work in contexts.run().`;
  return new KeyweaveError('noContext', message);
}

export function contextOf(source: Source): DbContext {
  const scope = currentScope();
  if (scope?.source !== source) throw noContext(source.contextClass.name);
  return scope.context;
}
