import type { Reflection } from '@keyweave/core';
import ts from 'typescript';
import { isClass } from './symbols';

type ReflectedMember = ReturnType<Reflection['classes']>[number]['members'][number];

/** A member of the reflection file, with a class still the compiler's symbol for it. */
export type MemberFacts = Omit<ReflectedMember, 'class'> & { readonly class?: ts.Symbol };
export type TypeFacts = Omit<MemberFacts, 'name' | 'field'>;

const { TypeFlags } = ts;
const PRIMITIVES = [
  [TypeFlags.StringLike, 'string'],
  [TypeFlags.NumberLike, 'number'],
  [TypeFlags.BigIntLike, 'bigint'],
  [TypeFlags.BooleanLike, 'boolean'],
] as const;
const BUILT_INS = new Map<string, TypeFacts['type']>([
  ['Date', 'datetime'],
  ['Uint8Array', 'bytes'],
  ['Buffer', 'buffer'],
]);
const UNTOLD = TypeFlags.Any | TypeFlags.Unknown;
/** A generic type can unfold without end. What lies deeper is left to the check of each value. */
const MAX_DEPTH = 8;

/** Describes declared types. `isImportable` says which classes the reflection file can name. */
export class TypeReader {
  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly isImportable: (declared: ts.Symbol) => boolean,
  ) {}

  describe(type: ts.Type): TypeFacts {
    const all = this.#alternatives(type);
    const parts = all.filter(
      ({ flags }) => !(flags & (TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void)),
    );
    const nullable = all.some(({ flags }) => flags & TypeFlags.Null) || undefined;
    const element = parts.length === 1 ? this.#elementOf(parts[0]) : undefined;
    const facts =
      this.#single(element ? this.#alternatives(element) : parts) ??
      (parts.length > 0 && parts.every((part) => !(part.flags & UNTOLD) && this.#isJson(part, new Set()))
        ? { type: 'json' as const }
        : { other: this.checker.typeToString(this.checker.getNonNullableType(type)) });
    return { ...facts, array: element ? true : undefined, nullable };
  }

  #alternatives(type: ts.Type): readonly ts.Type[] {
    const known =
      type.flags & TypeFlags.TypeVariable ? (this.checker.getBaseConstraintOfType(type) ?? type) : type;
    return known.isUnion() ? known.types : [known];
  }

  #elementOf(type: ts.Type): ts.Type | undefined {
    return this.checker.isArrayType(type) ? type.getNumberIndexType() : undefined;
  }

  #single(parts: readonly ts.Type[]): TypeFacts | undefined {
    const [type, ...others] = new Set(parts.map((part) => this.#kindOf(part)));
    if (type && others.length === 0) return { type, enum: enumOf(parts) };
    const declared = parts.length === 1 ? parts[0].getSymbol() : undefined;
    // `typeof Customer` has the symbol of the class too.
    const isInstance = isClass(declared) && !parts[0].getProperty('prototype');
    return isInstance && this.isImportable(declared) ? { class: declared } : undefined;
  }

  /** A branded type, such as `string & { brand: 'Email' }`, is what it brands. */
  #kindOf(type: ts.Type): TypeFacts['type'] {
    if (type.isIntersection()) return type.types.map((part) => this.#kindOf(part)).find(Boolean);
    const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
    if (primitive) return primitive[1];
    if (type.getCallSignatures().length > 0) return 'function';
    const symbol = type.getSymbol();
    const isGlobal =
      symbol && this.checker.resolveName(symbol.name, undefined, ts.SymbolFlags.Type, false) === symbol;
    return isGlobal ? BUILT_INS.get(symbol.name) : undefined;
  }

  /** Whether every value of the type comes back from JSON as it went in. */
  #isJson(type: ts.Type, seen: Set<ts.Type>, depth = 0): boolean {
    if (seen.has(type) || depth > MAX_DEPTH) return true;
    seen.add(type);
    const holds = (inner: ts.Type): boolean => this.#isJson(inner, seen, depth + 1);
    const kind = this.#kindOf(type);
    if (kind) return kind === 'string' || kind === 'number' || kind === 'boolean';
    if (type.isUnionOrIntersection()) return type.types.every(holds);
    if (
      type.flags &
      (UNTOLD | TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Never | TypeFlags.NonPrimitive)
    )
      return true;
    if (!(type.flags & TypeFlags.Object) || isClass(type.getSymbol())) return false;
    if (this.checker.isArrayType(type) || this.checker.isTupleType(type))
      return this.checker.getTypeArguments(type as ts.TypeReference).every(holds);
    return (
      type.getConstructSignatures().length === 0 &&
      type.getProperties().every((property) => holds(this.checker.getTypeOfSymbol(property))) &&
      this.checker.getIndexInfosOfType(type).every((index) => holds(index.type))
    );
  }
}

/** Sorted, since the compiler orders a union by where in the project it first met each value. */
function enumOf(parts: readonly ts.Type[]): TypeFacts['enum'] {
  // `readonly kind = 'cat'` has a literal type, but is not meant as a list of one.
  if (parts.length === 1 && !(parts[0].flags & TypeFlags.EnumLiteral)) return undefined;
  const values = parts.map((part) => (part.isStringLiteral() || part.isNumberLiteral() ? part.value : NaN));
  if (!values.every((value) => typeof value === 'string' || Number.isSafeInteger(value))) return undefined;
  return [...new Set(values)].sort((left, right) => (left < right ? -1 : 1));
}
