import { dirname, relative, sep } from 'node:path';
import ts from 'typescript';
import { isClass, resolveAlias } from './symbols';
import { isProjectFile, projectFiles } from './sources';
import type { Target } from './targets';

/** How the reflection file gets hold of a class. */
export interface Import {
  readonly specifier: string;
  readonly name: string;
}

/** The classes that one reflection file can import. */
export class Exports {
  readonly #checker: ts.TypeChecker;
  readonly #imports = new Map<ts.Symbol, Import>();
  readonly #read = new Set<ts.SourceFile>();

  constructor(
    private readonly program: ts.Program,
    private readonly target: Target,
  ) {
    this.#checker = program.getTypeChecker();
    this.#addPackages();
  }

  find(declared: ts.Symbol): Import | undefined {
    const file = declared.valueDeclaration?.getSourceFile();
    if (file && !this.#read.has(file) && isProjectFile(this.program, file)) {
      this.#read.add(file);
      this.#add(this.#classesOf(file), this.#specifierOf(file));
    }
    return this.#imports.get(declared);
  }

  /** Only a package that supplies an entity: the classes of any other, such as a `Decimal`, are not ours to map. */
  #addPackages(): void {
    const specifiers = projectFiles(this.program)
      .flatMap(({ statements }) => [...statements])
      .flatMap((node) =>
        ts.isImportDeclaration(node) || ts.isExportDeclaration(node) ? (node.moduleSpecifier ?? []) : [],
      )
      .filter(ts.isStringLiteral)
      .filter(({ text }) => !text.startsWith('.'));
    const byText = new Map(specifiers.map((specifier) => [specifier.text, specifier]));
    for (const [text, specifier] of [...byText].sort(([left], [right]) => (left < right ? -1 : 1))) {
      const classes = this.#classesOf(specifier).filter(
        ([, { valueDeclaration }]) =>
          valueDeclaration && !isProjectFile(this.program, valueDeclaration.getSourceFile()),
      );
      if (classes.some(([, symbol]) => this.target.classes.has(symbol))) this.#add(classes, text);
    }
  }

  #classesOf(module: ts.SourceFile | ts.StringLiteral): [string, ts.Symbol][] {
    const symbol = this.#checker.getSymbolAtLocation(module);
    return (symbol ? this.#checker.getExportsOfModule(symbol) : [])
      .filter(({ declarations = [] }) => !declarations.some(ts.isTypeOnlyExportDeclaration))
      .map((exported): [string, ts.Symbol] => [exported.name, resolveAlias(this.#checker, exported)])
      .filter(([, exported]) => isClass(exported));
  }

  #add(classes: readonly [string, ts.Symbol][], specifier: string): void {
    for (const [name, symbol] of classes)
      if (!this.#imports.has(symbol)) this.#imports.set(symbol, { specifier, name });
  }

  #specifierOf({ fileName }: ts.SourceFile): string {
    const { file, importEnding } = this.target;
    const path = relative(dirname(file), fileName).replaceAll(sep, '/');
    const [, stem, declarations, format] = /^(.*?)(\.d)?\.([cm]?)[jt]sx?$/.exec(path) ?? [];
    const ended =
      importEnding === '.ts' && !declarations
        ? path
        : `${stem}${importEnding || format ? `.${format}js` : ''}`;
    return ended.startsWith('../') ? ended : `./${ended}`;
  }
}
