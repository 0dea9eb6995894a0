import ts from 'typescript';
import { isProjectFile } from './sources';
import { importOf, isClass, notFound, resolveAlias } from './symbols';

/**
 * The classes that some code passes around as values, through any constants, functions and modules.
 * It follows syntax, since the type of `[Base, Derived]` has forgotten `Derived`.
 */
export class NamedClasses {
  readonly classes = new Set<ts.Symbol>();
  readonly #checker: ts.TypeChecker;
  readonly #followed = new Set<ts.Symbol>();

  constructor(private readonly program: ts.Program) {
    this.#checker = program.getTypeChecker();
  }

  addFrom(node: ts.Node | undefined): void {
    if (!node || ts.isTypeNode(node)) return;
    if (ts.isShorthandPropertyAssignment(node)) {
      this.#follow(this.#checker.getShorthandAssignmentValueSymbol(node), node);
    } else if (ts.isPropertyAssignment(node)) {
      this.addFrom(node.initializer);
    } else if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) {
      if (isValueUse(node)) this.#follow(this.#checker.getSymbolAtLocation(node), node);
      if (ts.isPropertyAccessExpression(node)) this.#addFromOwner(node.expression);
    } else {
      node.forEachChild((child) => this.addFrom(child));
    }
  }

  addExports(module: ts.Symbol | undefined): void {
    for (const exported of module ? this.#checker.getExportsOfModule(module) : []) {
      const symbol = resolveAlias(this.#checker, exported);
      if (isClass(symbol)) this.classes.add(symbol);
    }
  }

  /** `list.concat(…)` passes the list on, but `Money.parse` and `shop.Order` pass neither class nor module. */
  #addFromOwner(owner: ts.Expression): void {
    const found = this.#checker.getSymbolAtLocation(owner);
    const { flags } = found ? resolveAlias(this.#checker, found) : { flags: 0 };
    if (!(flags & (ts.SymbolFlags.Class | ts.SymbolFlags.ValueModule))) this.addFrom(owner);
  }

  #follow(found: ts.Symbol | undefined, use: ts.Node): void {
    const symbol = found && resolveAlias(this.#checker, found);
    if (!symbol || this.#followed.has(symbol)) return;
    this.#followed.add(symbol);
    const declaration = symbol.valueDeclaration;
    if (symbol.flags & ts.SymbolFlags.Class) this.classes.add(symbol);
    else if (symbol.flags & ts.SymbolFlags.ValueModule) this.addExports(symbol);
    else if (!declaration) this.#refuseBrokenImport(found, use);
    else if (!isProjectFile(this.program, declaration.getSourceFile()))
      this.#addFromType(this.#checker.getTypeAtLocation(use));
    else if (ts.isExportAssignment(declaration)) this.addFrom(declaration.expression);
    else if (ts.isShorthandPropertyAssignment(declaration)) this.addFrom(declaration);
    else if ('initializer' in declaration) this.addFrom(declaration.initializer as ts.Node | undefined);
    else if ('body' in declaration) this.addFrom(declaration.body as ts.Node | undefined);
  }

  /** A class that cannot be found would be dropped from the file in silence. */
  #refuseBrokenImport(found: ts.Symbol | undefined, use: ts.Node): void {
    if (importOf(found)?.text.startsWith('.')) throw notFound(use, found);
  }

  /** A package shows only the type of its list of entities. */
  #addFromType(type: ts.Type): void {
    const listed = this.#checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;
    for (const element of listed?.isUnion() ? listed.types : listed ? [listed] : []) {
      if (isClass(element.getSymbol()) && element.getProperty('prototype')) this.classes.add(element.symbol);
    }
  }
}

/** Not `new Money()` or `x instanceof Money`, as in a converter, and not the name in a declaration. */
function isValueUse(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isNewExpression(parent)) return parent.expression !== node;
  if (ts.isBinaryExpression(parent)) return parent.operatorToken.kind !== ts.SyntaxKind.InstanceOfKeyword;
  return !('name' in parent && parent.name === node);
}
