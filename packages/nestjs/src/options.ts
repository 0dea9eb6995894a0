import type { Database, DbContext, DbContextOptions } from '@keyweave/core';
import type { FactoryProvider, ModuleMetadata } from '@nestjs/common' with { 'resolution-mode': 'import' };

export type ContextClass = new (database: Database, options?: DbContextOptions) => DbContext;

/** What `forRoot` takes. */
export interface KeyweaveOptions {
  /** Closed when the application shuts down. */
  readonly database: Database;
  /** Called when a request first uses its context, so it sees what the guards have added by then. */
  contextOptions?(request: object): DbContextOptions;
  /** Milliseconds to wait at shutdown before running statements are stopped. 10,000 by default. */
  readonly closeTimeout?: number;
}

export interface ContextChoice {
  /** A subclass of `DbContext`. It can be injected under its own name too. */
  readonly context?: ContextClass;
}

/** What `forRootAsync` takes: a factory of the options, and what that needs injected. */
export interface KeyweaveAsyncOptions extends ContextChoice {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: (...dependencies: never[]) => KeyweaveOptions | Promise<KeyweaveOptions>;
}
