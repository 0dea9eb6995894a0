import { resolve } from 'node:path';
import type { CompilerOptions, CustomTransformers, Program } from 'typescript';
import { emitOptions } from './emit-options';
import { inlineImportMeta } from './import-meta';
import { isDeclaration, type ModuleFormat } from './module-format';
import { refuseDiagnostics, type Tsconfig, Tsconfigs } from './tsconfig';
import { type Compiler, compilerFor } from './typescript';

export interface SourceSettings {
  readonly directory: string;
  /** The path of the one tsconfig to use for every file. */
  readonly tsconfig?: string;
}

/** Finds and compiles a project's TypeScript files for one module format, as the project's own build would. */
export class Sources {
  readonly #ts: Compiler;
  readonly #tsconfigs: Tsconfigs;
  readonly #programs = new Map<Tsconfig, Program>();

  constructor(
    settings: SourceSettings,
    private readonly format: ModuleFormat,
  ) {
    this.#ts = compilerFor(settings.directory);
    this.#tsconfigs = new Tsconfigs(this.#ts, settings.tsconfig);
  }

  /** The project's file that an import means, through aliases and extensions. Packages are left to Node. */
  resolve(specifier: string, importer: string): string | undefined {
    const ts = this.#ts;
    const options = {
      ...this.#tsconfigs.of(importer).options,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    };
    const found = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule;
    if (!found || found.isExternalLibraryImport || isDeclaration(found.resolvedFileName)) return undefined;
    return resolve(found.resolvedFileName);
  }

  compile(file: string): string {
    const ts = this.#ts;
    const tsconfig = this.#tsconfigs.of(file);
    const options = emitOptions(ts, tsconfig.options, this.format);
    const transformers = { before: this.format === 'commonjs' ? [inlineImportMeta(ts, file)] : [] };
    // Metadata for an imported type, and the export of one from an ES module, depend on other files.
    const needsTypes = options.emitDecoratorMetadata || this.format === 'module';
    if (needsTypes && !options.isolatedModules && !options.verbatimModuleSyntax) {
      const output = this.#emit(this.#programWith(file, tsconfig, options), file, transformers);
      if (output !== undefined) return output;
    }
    const { outputText, diagnostics = [] } = ts.transpileModule(ts.sys.readFile(file) ?? '', {
      fileName: file,
      compilerOptions: options,
      transformers,
      reportDiagnostics: true,
    });
    refuseDiagnostics(
      ts,
      diagnostics.filter((each) => each.file?.fileName.endsWith('.json') === false),
    );
    return outputText;
  }

  /** Undefined for a file that the compiler takes for part of a library. */
  #emit(program: Program, file: string, transformers: CustomTransformers): string | undefined {
    const source = program.getSourceFile(file);
    refuseDiagnostics(this.#ts, program.getSyntacticDiagnostics(source));
    let output: string | undefined;
    program.emit(source, (_name, text) => (output = text), undefined, false, transformers);
    return output;
  }

  #programWith(file: string, tsconfig: Tsconfig, options: CompilerOptions): Program {
    const known = this.#programs.get(tsconfig);
    if (known?.getSourceFile(file)) return known;
    // Files that are imported by a computed name turn up one by one, so the second takes in all the rest.
    const roots = [...tsconfig.files].filter((each) => known !== undefined || isDeclaration(each));
    const program = this.#ts.createProgram([file, ...roots], options, undefined, known);
    this.#programs.set(tsconfig, program);
    return program;
  }
}
