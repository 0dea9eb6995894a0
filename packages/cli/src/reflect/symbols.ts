import ts from 'typescript';
import type { CliError } from '../errors';
import { errorAt } from './sources';

export function resolveAlias(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

export function isClass(symbol: ts.Symbol | undefined): symbol is ts.Symbol {
  return symbol !== undefined && (symbol.flags & ts.SymbolFlags.Class) !== 0;
}

/** The module that a name is imported from. */
export function importOf(symbol: ts.Symbol | undefined): ts.StringLiteral | undefined {
  const declaration = ts.findAncestor(symbol?.declarations?.[0], ts.isImportDeclaration);
  return declaration?.moduleSpecifier as ts.StringLiteral | undefined;
}

export function notFound(name: ts.Node, symbol: ts.Symbol | undefined): CliError {
  const module = importOf(symbol);
  const remedy = module ? ` in ${module.getText()}. Mend the import, or install the package` : '';
  return errorAt(name, 'invalidFile', `Cannot find ${name.getText()}${remedy}.`);
}

/** To the compiler, what it cannot find is `any`, which would give a wrong file and no error. */
export function refuseUnresolved(checker: ts.TypeChecker, name: ts.Node | undefined): void {
  if (!name || !(ts.isEntityName(name) || ts.isPropertyAccessExpression(name))) return;
  const found = checker.getSymbolAtLocation(name);
  if (!found || !resolveAlias(checker, found).declarations?.length) throw notFound(name, found);
}

/** Refuses a member whose declared type names something that cannot be found. */
export function refuseUnresolvedIn(checker: ts.TypeChecker, declaration: ts.Node): void {
  const visit = (node: ts.Node): void => {
    if (ts.isTypeReferenceNode(node)) refuseUnresolved(checker, node.typeName);
    node.forEachChild(visit);
  };
  if ('type' in declaration && declaration.type) visit(declaration.type as ts.Node);
}
