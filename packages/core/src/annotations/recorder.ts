import 'reflect-metadata';
import type { Annotation, Twin } from './annotation';
import type { Class } from './options';

/** Works as a legacy and as a standard decorator. */
export interface MemberDecorator {
  (prototype: object, name: string | symbol, descriptor?: unknown): void;
  (value: unknown, context: ClassMemberDecoratorContext): void;
}

/** Works as a legacy and as a standard decorator. */
export type EntityDecorator<T = object> = (decorated: Class<T>, context?: ClassDecoratorContext) => void;

// TypeScript gives standard decorators a metadata object only when this symbol exists, and Node lacks it.
// Other compilers fall back on the same registered symbol.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

/** By class for legacy decorators. A standard decorator on a member cannot see its class, only its metadata. */
const recorded = new WeakMap<object, Annotation[]>();

/** A decorator of either kind, for a class or a member, that only records what it was given. */
export function recorder(
  twin: Twin,
  implied: Annotation['implied'],
  options?: unknown,
): MemberDecorator & EntityDecorator {
  return (target: unknown, context?: string | symbol | DecoratorContext): void => {
    const { holder, member, misplacedOn } =
      typeof context === 'object' ? standardPlace(target, context) : legacyPlace(target as object, context);
    const annotations = recorded.get(holder) ?? [];
    recorded.set(holder, annotations);
    annotations.push({ twin, origin: 'decorator', member, implied, options, misplacedOn });
  };
}

interface Place {
  readonly holder: object;
  readonly member?: string;
  readonly misplacedOn?: string;
}

function legacyPlace(target: object, name: string | symbol | undefined): Place {
  if (name === undefined) return { holder: target };
  const member = String(name);
  if (typeof target === 'function') return { holder: target, member, misplacedOn: 'static member' };
  return { holder: target.constructor, member, misplacedOn: typeof name === 'symbol' ? 'symbol' : undefined };
}

function standardPlace(target: unknown, context: DecoratorContext): Place {
  if (!context.metadata) {
    if (context.kind === 'class') return { holder: target as object };
    throw new TypeError('Keyweave needs decorator metadata, which TypeScript emits from version 5.2 on.');
  }
  if (context.kind === 'class') return { holder: context.metadata };
  const place = { holder: context.metadata, member: String(context.name) };
  if (context.static) return { ...place, misplacedOn: 'static member' };
  if (context.private) return { ...place, misplacedOn: '#private member' };
  return typeof context.name === 'symbol' ? { ...place, misplacedOn: 'symbol' } : place;
}

export function decoratorsOf(decorated: Class): readonly Annotation[] {
  const metadata = Object.getOwnPropertyDescriptor(decorated, METADATA)?.value as object | undefined;
  return [...(recorded.get(decorated) ?? []), ...((metadata && recorded.get(metadata)) ?? [])];
}

/** The constructor that the compiler named as a member's type, if it emits any. */
export function emittedType(decorated: Class, member: string): unknown {
  return Reflect.getMetadata('design:type', decorated.prototype as object, member);
}
