// Nest is imported for its types alone. It is ESM, which not every Node 20 can require.
import { Database, DbContext, KeyweaveError } from '@keyweave/core';
import type { DynamicModule, MiddlewareConsumer, Provider } from '@nestjs/common' with {
  'resolution-mode': 'import',
};
import { Contexts, contextsOf, forwardingContext } from './contexts';
import type { ContextChoice, KeyweaveAsyncOptions, KeyweaveOptions } from './options';
import { liveSources, Scope, type Source } from './scope';

const SETTINGS = Symbol('Keyweave settings');
const CLOSE_TIMEOUT_MS = 10_000;

interface Settings extends Source {
  readonly options: KeyweaveOptions;
}

/** A Nest module of its own for each application, which learns its settings when Nest has resolved them. */
function createModule(): {
  readonly module: new () => object;
  readonly start: (settings: Settings) => Settings;
} {
  let settings: Settings;
  class KeyweaveRootModule {
    configure(consumer: MiddlewareConsumer): void {
      const openScope = (request: object, _response: unknown, next: () => void): void =>
        new Scope(settings, () => settings.options.contextOptions?.(request)).run(next);
      consumer.apply(openScope).forRoutes('{*path}');
    }

    /** The last hook, after the server has finished its requests. */
    async onApplicationShutdown(): Promise<void> {
      liveSources.delete(settings);
      await settings.database.close({ timeout: settings.options.closeTimeout ?? CLOSE_TIMEOUT_MS });
    }
  }
  return {
    module: KeyweaveRootModule,
    start(resolved: Settings): Settings {
      liveSources.add((settings = resolved));
      return resolved;
    },
  };
}

/** Provides `Database`, `DbContext` and `Contexts` to every module of an application. */
export class KeyweaveModule {
  static forRoot({ context, ...options }: KeyweaveOptions & ContextChoice): DynamicModule {
    return KeyweaveModule.forRootAsync({ context, useFactory: () => options });
  }

  static forRootAsync({
    context = DbContext,
    imports,
    inject,
    useFactory,
  }: KeyweaveAsyncOptions): DynamicModule {
    const { module, start } = createModule();
    const resolve = async (...dependencies: never[]): Promise<Settings> => {
      const options = await useFactory(...dependencies);
      if (!(options?.database instanceof Database)) {
        throw new KeyweaveError('invalidOptions', 'KeyweaveModule needs { database: new Database(…) }.');
      }
      return start({ options, database: options.database, contextClass: context });
    };
    const provided: Provider[] = [
      { provide: Database, inject: [SETTINGS], useFactory: ({ database }: Settings) => database },
      { provide: Contexts, inject: [SETTINGS], useFactory: contextsOf },
      { provide: context, inject: [SETTINGS], useFactory: forwardingContext },
      ...(context === DbContext ? [] : [{ provide: DbContext, useExisting: context }]),
    ];
    return {
      module,
      global: true,
      imports,
      providers: [{ provide: SETTINGS, inject, useFactory: resolve }, ...provided],
      exports: provided,
    };
  }
}
