import type { DatabaseTransactionOptions } from '@keyweave/core';
import { currentScope, liveSources, noContext, Scope } from './scope';

/** What `@Transactional()` takes. */
export type TransactionalOptions = Pick<DatabaseTransactionOptions, 'isolation' | 'retries'>;

type AsyncMethod = (...parameters: never[]) => Promise<unknown>;

interface Metadata {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

/** Outside a request, a method gets a context of its own, if there is no doubt which application it is in. */
function scopeFor(subject: string): Scope {
  const scope = currentScope();
  if (scope) return scope;
  if (liveSources.size !== 1) throw noContext(subject);
  return new Scope([...liveSources][0], () => undefined);
}

async function within(scope: Scope, work: () => Promise<unknown>): Promise<unknown> {
  scope.transactions++;
  try {
    return await scope.run(work);
  } finally {
    scope.transactions--;
  }
}

function transact(
  scope: Scope,
  work: () => Promise<unknown>,
  { isolation, retries }: TransactionalOptions,
): Promise<unknown> {
  // A deadlock ends the outer transaction too, so only the outermost can start again.
  if (!retries || scope.inTransaction) {
    return scope.run(() => scope.context.transaction(() => within(scope, work), { isolation }));
  }
  let attempt: Scope;
  const context = (): Scope['context'] => (attempt = scope.fresh()).context;
  return scope.source.database.transaction(() => within(attempt, work), { isolation, retries, context });
}

/** Nest's decorators, such as `@Post()`, keep what they say on the function itself. */
function copyMetadata(from: object, to: object): void {
  const reflect = Reflect as unknown as Metadata;
  for (const key of reflect.getOwnMetadataKeys?.(from) ?? []) {
    reflect.defineMetadata(key, reflect.getOwnMetadata(key, from), to);
  }
}

/**
 * Runs an async method in a transaction on the current context, or in a savepoint if that has one open.
 * With `retries`, each attempt has a new context. The method calls `saveChanges` itself.
 */
export function Transactional(
  options: TransactionalOptions = {},
): <Method extends AsyncMethod>(
  target: object,
  name: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void {
  return (target, name, descriptor) => {
    const method = descriptor.value!;
    const subject = `${target.constructor.name}.${String(name)}`;
    async function transactional(this: unknown, ...parameters: never[]): Promise<unknown> {
      return transact(scopeFor(subject), () => method.apply(this, parameters), options);
    }
    copyMetadata(method, Object.defineProperty(transactional, 'name', { value: method.name }));
    descriptor.value = transactional as typeof method;
  };
}
