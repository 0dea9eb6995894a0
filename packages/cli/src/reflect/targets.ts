import { dirname, resolve } from 'node:path';
import ts from 'typescript';
import { CliError, UsageError } from '../errors';
import { refuseDiagnostics } from '../loading/tsconfig';
import { NamedClasses } from './named-classes';
import { errorAt, projectFiles } from './sources';
import { importOf } from './symbols';

/** A reflection file, and the classes that it starts from. */
export interface Target {
  readonly file: string;
  /** How the project ends its relative imports. */
  readonly importEnding: '' | '.js' | '.ts';
  readonly classes: ReadonlySet<ts.Symbol>;
}

const HOW_TO_START = `Found no object with both entities and reflection. Import the file before it exists:

  import { reflection } from './reflection';
  new Database({ driver, entities, reflection });

Or name the classes and the file: keyweave reflect src/entities --out src/reflection.ts`;

export function findTargets(program: ts.Program, listed: readonly ts.SourceFile[], out?: string): Target[] {
  if (out !== undefined && !/(?<!\.d)\.[cm]?ts$/.test(out))
    throw new UsageError('--out must name a .ts, .mts or .cts file.');
  const checker = program.getTypeChecker();
  const targets = new Map<string, Omit<Target, 'classes'> & { named: NamedClasses }>();
  const targetAt = (file: string, specifier?: string): NamedClasses => {
    const importEnding = specifier === undefined ? defaultEnding(program) : endingOf(specifier);
    const target = targets.get(file) ?? { file, importEnding, named: new NamedClasses(program) };
    targets.set(file, target);
    return target.named;
  };

  for (const site of projectFiles(program).flatMap((file) => sitesIn(program, file))) {
    const imported = importOf(valueOf(checker, memberOf(site, 'reflection')));
    const file = out === undefined ? imported && importedFile(checker, imported) : resolve(out);
    if (!file)
      throw errorAt(site, 'noReflectionFile', 'Import reflection by a relative path, or give --out.');
    const named = targetAt(file, imported?.text.startsWith('.') ? imported.text : undefined);
    for (const name of ['entities', 'configure']) named.addFrom(memberOf(site, name));
  }
  if (targets.size === 0 && out !== undefined && listed.length > 0) targetAt(resolve(out));
  if (targets.size === 0) throw new CliError('noReflectionFile', HOW_TO_START);

  return [...targets.values()].map(({ named, ...target }) => {
    for (const file of listed) named.addExports(checker.getSymbolAtLocation(file));
    return { ...target, classes: named.classes };
  });
}

/** The options of a `Database`, wherever they are written: a framework's module may be what takes them. */
function sitesIn(program: ts.Program, file: ts.SourceFile): ts.ObjectLiteralExpression[] {
  if (!file.text.includes('reflection') || !file.text.includes('entities')) return [];
  refuseDiagnostics(ts, program.getSyntacticDiagnostics(file));
  const sites: ts.ObjectLiteralExpression[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isObjectLiteralExpression(node) && memberOf(node, 'entities') && memberOf(node, 'reflection'))
      sites.push(node);
    node.forEachChild(visit);
  };
  visit(file);
  return sites;
}

function memberOf(site: ts.ObjectLiteralExpression, wanted: string): ts.ObjectLiteralElementLike | undefined {
  return site.properties.find(({ name }) => name && 'text' in name && name.text === wanted);
}

function valueOf(checker: ts.TypeChecker, member?: ts.ObjectLiteralElementLike): ts.Symbol | undefined {
  return member && ts.isPropertyAssignment(member)
    ? checker.getSymbolAtLocation(member.initializer)
    : checker.getShorthandAssignmentValueSymbol(member);
}

function importedFile(checker: ts.TypeChecker, specifier: ts.StringLiteral): string | undefined {
  const existing = checker.getSymbolAtLocation(specifier)?.declarations?.find(ts.isSourceFile);
  if (existing && !existing.isDeclarationFile) return resolve(existing.fileName);
  if (!specifier.text.startsWith('.')) return undefined;
  const name = specifier.text.replace(/(?:\.([cm]?)[jt]s)?$/, '.$1ts');
  return resolve(dirname(specifier.getSourceFile().fileName), name);
}

function endingOf(specifier: string): Target['importEnding'] {
  return /\.[cm]?js$/.test(specifier) ? '.js' : /\.[cm]?ts$/.test(specifier) ? '.ts' : '';
}

function defaultEnding(program: ts.Program): Target['importEnding'] {
  const { module = ts.ModuleKind.CommonJS } = program.getCompilerOptions();
  return module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext ? '.js' : '';
}
