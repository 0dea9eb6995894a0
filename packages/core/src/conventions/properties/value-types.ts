import type { Codec } from '../../values/codec';
import { createCodec } from '../../values/create-codec';
import type { ScalarKind, ValueType } from '../../values/value-type';
import type { TypeHints } from '../classes/declaration';
import type { Problems, Subject } from '../problems';
import { REFLECTION } from '../reflection/reflection';
import type { MemberSettings } from '../setting-types';
import type { Settings } from '../settings';

export interface Typed extends Subject {
  readonly settings: Settings<MemberSettings>;
  readonly hints: TypeHints;
}

export const INTEGER_KINDS: readonly ScalarKind[] = ['smallint', 'int', 'long', 'bigint'];

const DEFAULT_PRECISION = 18;
const DEFAULT_SCALE = 2;

/** By name, since a built-in may come from another realm. */
const KIND_OF_CONSTRUCTOR = new Map<unknown, ScalarKind>([
  ['String', 'string'],
  ['Number', 'int'],
  ['BigInt', 'bigint'],
  ['Boolean', 'boolean'],
  ['Date', 'datetime'],
  ['Uint8Array', 'bytes'],
  ['Buffer', 'bytes'],
]);

/** The kind that a JavaScript value of each kind would suggest. */
const HELD_AS: Partial<Record<ScalarKind, ScalarKind>> = {
  smallint: 'int',
  long: 'int',
  double: 'int',
  decimal: 'string',
  date: 'string',
  time: 'string',
  uuid: 'string',
};

export function kindOf({ settings }: Pick<Typed, 'settings'>): ScalarKind | undefined {
  const type = settings.get('type');
  return type === 'number' ? 'int' : type;
}

function constructorName(constructor: unknown): string | undefined {
  return typeof constructor === 'function' ? constructor.name : undefined;
}

export function kindOfValue(value: unknown): ScalarKind | undefined {
  return value === null || value === undefined
    ? undefined
    : KIND_OF_CONSTRUCTOR.get(constructorName(value.constructor));
}

export function hintedKind({ reflected, emitted, initial }: TypeHints): ScalarKind | undefined {
  const declared = reflected?.type;
  if (declared === 'number') return 'int';
  if (declared === 'buffer') return 'bytes';
  if (declared && declared !== 'function') return declared;
  return (
    KIND_OF_CONSTRUCTOR.get(constructorName(emitted)) ??
    kindOfValue(Array.isArray(initial) ? initial[0] : initial)
  );
}

export function hintsAtList({ reflected, initial }: TypeHints): boolean {
  return reflected?.array === true || Array.isArray(initial);
}

function hintsAtBuffer({ reflected, emitted, initial }: TypeHints): boolean {
  return reflected?.type === 'buffer' || constructorName(emitted) === 'Buffer' || Buffer.isBuffer(initial);
}

/** Whether the member, as the program declares it, can hold values of this kind. */
export function canHold(hints: TypeHints, kind: ScalarKind): boolean {
  const hinted = hintedKind(hints);
  return hinted === undefined || kind === 'json' || hinted === (HELD_AS[kind] ?? kind);
}

/** Sets `type` and `array` from the other options, the reflection file, the emitted metadata or the initial value. */
export function inferType({ settings, hints }: Typed): void {
  const values = settings.get('enum') as readonly unknown[] | undefined;
  if (values) settings.suggest('type', kindOfValue(values[0]), 'typeFromOptions');
  if (settings.get('precision') !== undefined || settings.get('scale') !== undefined) {
    settings.suggest('type', 'decimal', 'typeFromOptions');
  }
  // With a converter, the member's own type says nothing of the column's.
  if (settings.get('converter')) return;
  const hinted = hintedKind(hints);
  const { reflected, emitted } = hints;
  const shown = hintedKind({ emitted }) ? 'typeFromMetadata' : 'typeFromInitialValue';
  if (reflected?.enum && !settings.get('type')) settings.suggest('enum', reflected.enum, REFLECTION);
  if (hinted) settings.suggest('type', hinted, reflected?.type ? REFLECTION : shown);
  if (hintsAtList(hints) && settings.get('type') !== 'json')
    settings.suggest('array', true, reflected?.array ? REFLECTION : 'typeFromInitialValue');
}

/** The codec that a member's settings describe, or undefined once a problem is reported. */
export function codecFor(member: Typed, problems: Problems): Codec | undefined {
  const { settings } = member;
  const kind = kindOf(member);
  if (!kind)
    return problems.report('unknownType', member, `has a type that cannot be told. ${remedies(member)}`);
  const fault = faultOf(member, kind);
  if (fault) return problems.report('invalidType', member, fault);

  const decimal = kind === 'decimal';
  const precision = decimal ? (settings.get('precision') ?? DEFAULT_PRECISION) : undefined;
  const scale = decimal ? (settings.get('scale') ?? DEFAULT_SCALE) : undefined;
  if (precision !== undefined && scale !== undefined && scale > precision) {
    return problems.report('invalidType', member, `has a scale of ${scale}, above its precision. Give both.`);
  }
  const type = withoutUndefined<ValueType>({
    kind,
    length: settings.get('length'),
    precision,
    scale,
    values: settings.get('enum') as ValueType['values'],
    array: settings.get('array') || undefined,
    dbType: settings.get('dbType'),
  });
  return createCodec(type, {
    converter: settings.get('converter'),
    required: settings.get('required'),
    minLength: settings.get('minLength'),
    buffer: hintsAtBuffer(member.hints),
  });
}

/** `@Required()` refuses the empty string. */
export function minLengthOf(member: Pick<Typed, 'settings'>): number | undefined {
  const { settings } = member;
  const isRequiredText = settings.get('required') && kindOf(member) === 'string' && !settings.get('array');
  return settings.get('minLength') || (isRequiredText ? 1 : undefined);
}

export function withoutUndefined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)) as T;
}

function remedies({ settings, hints }: Typed): string {
  if (settings.get('converter'))
    return "With a converter, give the column's type too: @Column({ type, converter }).";
  if (hints.reflected?.other !== undefined) {
    return (
      `It is declared as ${hints.reflected.other}. If that is a class of yours, export it and run keyweave reflect ` +
      'again. Otherwise give it @Column({ type }), with a converter if need be, or mark it @NotMapped().'
    );
  }
  if (hints.initial === null) {
    return (
      "Its initial value, null, shows no type. Give one, as in @Column({ type: 'string', nullable: true }), declare it " +
      'with @Reference(() => T) or @Owned(() => T), use keyweave reflect, or mark it @NotMapped().'
    );
  }
  const holdsObjects = Array.isArray(hints.initial) || constructorName(hints.emitted) === 'Array';
  return holdsObjects
    ? 'Say what the list holds with @Column({ type, array: true }), @Collection(() => T) or @Owned(() => T), use keyweave reflect, or mark it @NotMapped().'
    : 'Give it @Column({ type }) or an initial value, declare it with @Reference(() => T), @Collection(() => T) or @Owned(() => T), use keyweave reflect, or mark it @NotMapped().';
}

function faultOf({ settings, hints }: Typed, kind: ScalarKind): string | undefined {
  const has = (name: keyof MemberSettings): boolean => settings.get(name) !== undefined;
  const stray =
    (['length', 'minLength'] as const).find((name) => has(name) && kind !== 'string' && kind !== 'bytes') ??
    (['precision', 'scale'] as const).find((name) => has(name) && kind !== 'decimal');
  if (stray) return `has the type ${kind}, to which '${stray}' cannot apply. Remove it, or change the type.`;
  if ((settings.get('minLength') ?? 0) > (settings.get('length') ?? Infinity))
    return 'has a minLength above its length.';
  if (kind === 'json' && settings.get('array'))
    return "needs no array: true, since type: 'json' holds a list as it is.";

  const values = settings.get('enum') as readonly unknown[] | undefined;
  const plain = values && createCodec({ kind, length: settings.get('length') });
  const misfit = plain && values.map((value) => plain.problem(value)).find(Boolean);
  if (misfit || (values && kind !== 'string' && !INTEGER_KINDS.includes(kind))) {
    return `has an enum whose values do not fit its type, ${kind}. Change the type or its length.`;
  }
  if (has('converter') || kind === 'json') return undefined;
  // Other compilers emit no metadata, and would map a single value in silence.
  if (constructorName(hints.emitted) === 'Array' && !has('array'))
    return 'is declared as an array. Add array: true.';
  if (!settings.get('array') && !canHold(hints, kind)) {
    const held = HELD_AS[kind] ?? kind;
    const name = [...KIND_OF_CONSTRUCTOR].find(([, each]) => each === held)?.[0];
    return `has the type ${kind}, which is a ${String(name)} in JavaScript. Declare it so, or give it a converter.`;
  }
  return undefined;
}
