import ts from 'typescript';
import type { MemberFacts } from './describe-type';

export interface Member {
  readonly symbol: ts.Symbol;
  /** The most derived one. */
  readonly declaration: ts.Declaration;
  readonly field: MemberFacts['field'];
}

/** The class and its bases, mixins included, the top one first. */
export function classChain(checker: ts.TypeChecker, type: ts.Type): ts.ClassLikeDeclaration[] {
  if (type.isIntersection()) return [...type.types].reverse().flatMap((part) => classChain(checker, part));
  const symbol = type.getSymbol();
  const declared = symbol && checker.getDeclaredTypeOfSymbol(symbol);
  const bases = declared?.isClass() ? checker.getBaseTypes(declared) : [];
  const own = symbol?.declarations?.filter(ts.isClassLike) ?? [];
  return [...new Set([...bases.flatMap((base) => classChain(checker, base)), ...own])];
}

/** The members that hold data, in the order in which an instance gets them: fields, then accessors. */
export function dataMembers(checker: ts.TypeChecker, type: ts.Type): Member[] {
  const chain = classChain(checker, type);
  const declarations = new Map<string, ts.NamedDeclaration[]>();
  for (const link of chain) {
    const parameters = constructorsOf(link).flatMap((constructor) =>
      constructor.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, constructor)),
    );
    for (const declaration of [...parameters, ...link.members]) {
      const name = nameOf(checker, declaration);
      if (name !== undefined) declarations.set(name, [...(declarations.get(name) ?? []), declaration]);
    }
  }
  const members = [...declarations].flatMap(([name, all]) => {
    const symbol = type.getProperty(name);
    const last = all[all.length - 1];
    const latest = all.filter(({ parent }) => parent === last.parent);
    const isPair = latest.some(ts.isGetAccessor) && latest.some(ts.isSetAccessor);
    if (!symbol || !(isPair || ts.isPropertyDeclaration(last) || ts.isParameter(last))) return [];
    return [{ symbol, declaration: isPair ? latest[0] : last, field: fieldOf(all, chain) }];
  });
  const isAccessor = ({ declaration }: Member): number =>
    Number(ts.isAccessor(declaration) || ts.isAutoAccessorPropertyDeclaration(declaration));
  return members.sort((left, right) => isAccessor(left) - isAccessor(right));
}

/** Undefined for a member that no instance has under a plain name. */
function nameOf(checker: ts.TypeChecker, declaration: ts.NamedDeclaration): string | undefined {
  const { name } = declaration;
  if (
    !name ||
    ts.isPrivateIdentifier(name) ||
    has(declaration, ts.ModifierFlags.Static | ts.ModifierFlags.Abstract)
  )
    return undefined;
  if (!ts.isComputedPropertyName(name)) return 'text' in name ? name.text : undefined;
  const key = checker.getTypeAtLocation(name.expression);
  return key.isStringLiteral() ? key.value : undefined;
}

function fieldOf(all: readonly ts.Declaration[], chain: readonly ts.ClassLikeDeclaration[]): Member['field'] {
  const [field] = all;
  if (all.length > 1 || !ts.isPropertyDeclaration(field) || ts.isAutoAccessorPropertyDeclaration(field))
    return undefined;
  // Compilers differ in what they make of a decorated field.
  if (
    has(field, ts.ModifierFlags.Ambient) ||
    field.getSourceFile().isDeclarationFile ||
    decoratorsOf(field).length > 0
  )
    return undefined;
  if (field.initializer) return 'initialized';
  const isOwn = field.parent === chain[chain.length - 1];
  return isOwn && chain.flatMap(constructorsOf).length === 0 ? 'bare' : undefined;
}

export function constructorsOf({ members }: ts.ClassLikeDeclaration): ts.ConstructorDeclaration[] {
  return members.filter(ts.isConstructorDeclaration);
}

export function decoratorsOf(node: ts.Node): readonly ts.Decorator[] {
  return (ts.canHaveDecorators(node) && ts.getDecorators(node)) || [];
}

export function has(declaration: ts.Declaration, modifiers: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(declaration) & modifiers) !== 0;
}
