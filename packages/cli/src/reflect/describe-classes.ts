import ts from 'typescript';
import { refuseDiagnostics } from '../loading/tsconfig';
import { type MemberFacts, TypeReader } from './describe-type';
import type { Exports, Import } from './exports';
import { classChain, constructorsOf, dataMembers, decoratorsOf, has, type Member } from './members';
import { NamedClasses } from './named-classes';
import { errorAt } from './sources';
import { refuseUnresolved, refuseUnresolvedIn } from './symbols';

export interface ClassFacts {
  readonly symbol: ts.Symbol;
  readonly import: Import;
  readonly name: string;
  readonly abstract: boolean;
  readonly optionalParameters: boolean;
  /** The type of a class with a private or protected constructor is no constructor type. */
  readonly hidesConstructor: boolean;
  readonly members: readonly MemberFacts[];
}

/** The decorators whose arguments bring further classes into the model. */
const LEADING = ['Reference', 'Collection', 'Owned', 'ForeignKey', 'PartialOf'];

/** Describes the given classes, and all that their members and decorators lead to. */
export function describeClasses(
  program: ts.Program,
  exports: Exports,
  roots: Iterable<ts.Symbol>,
): ClassFacts[] {
  const checker = program.getTypeChecker();
  const reader = new TypeReader(checker, (declared) => exports.find(declared) !== undefined);
  const reached = new NamedClasses(program);
  for (const root of roots) reached.classes.add(root);

  const describeMember = ({ symbol, declaration, field }: Member): MemberFacts => {
    const { name } = symbol;
    const facts = reader.describe(checker.getTypeOfSymbol(symbol));
    // What a member that is left out holds, a service perhaps, must not be imported.
    if (isLeftOut(checker, declaration)) return { name, ...facts, class: undefined, other: undefined };
    if (facts.other !== undefined || facts.type === 'json') refuseUnresolvedIn(checker, declaration);
    if (facts.class) reached.classes.add(facts.class);
    return { name, ...facts, field };
  };

  const described: ClassFacts[] = [];
  // Iterating a set visits what is added meanwhile.
  for (const symbol of reached.classes) {
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const declaration = symbol.valueDeclaration as ts.ClassLikeDeclaration;
    const chain = classChain(checker, type);
    for (const link of chain) {
      refuseDiagnostics(ts, program.getSyntacticDiagnostics(link.getSourceFile()));
      for (const decorator of [link, ...link.members].flatMap(decoratorsOf))
        if (LEADING.includes(decoratorName(checker, decorator))) reached.addFrom(decorator.expression);
      refuseUnresolved(checker, baseOf(link));
    }
    const name = declaration.name?.text;
    const found = exports.find(symbol);
    if (!name || !found) {
      const remedy = name
        ? `Export ${name} from the top level of its file`
        : 'Give this class a name, and export it';
      throw errorAt(
        declaration.name ?? declaration,
        'notExported',
        `${remedy}, so that the reflection file can import it.`,
      );
    }
    const constructors = chain.flatMap(constructorsOf);
    const parameters = constructors
      .flatMap((each) => [...each.parameters])
      .filter((each) => !each.dotDotDotToken);
    described.push({
      symbol,
      import: found,
      name,
      abstract: has(declaration, ts.ModifierFlags.Abstract),
      optionalParameters:
        parameters.length > 0 && parameters.every((each) => checker.isOptionalParameter(each)),
      hidesConstructor: constructors.some((each) =>
        has(each, ts.ModifierFlags.NonPublicAccessibilityModifier),
      ),
      members: isLeftOut(checker, declaration) ? [] : dataMembers(checker, type).map(describeMember),
    });
  }
  return described;
}

function isLeftOut(checker: ts.TypeChecker, declaration: ts.Node): boolean {
  return decoratorsOf(declaration).some((decorator) => decoratorName(checker, decorator) === 'NotMapped');
}

/** As it is exported, whatever the import calls it. */
function decoratorName(checker: ts.TypeChecker, { expression }: ts.Decorator): string {
  const callee = ts.isCallExpression(expression) ? expression.expression : expression;
  if (ts.isPropertyAccessExpression(callee)) return callee.name.text;
  const imported = checker.getSymbolAtLocation(callee)?.declarations?.find(ts.isImportSpecifier);
  return imported?.propertyName?.text ?? callee.getText();
}

function baseOf({ heritageClauses }: ts.ClassLikeDeclaration): ts.Node | undefined {
  return heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0].expression;
}
