import type { CompilerOptions } from 'typescript';
import type { ModuleFormat } from './module-format';
import type { Compiler } from './typescript';

/** The user's options, changed only so far that the output runs here and now, and defines the same classes. */
export function emitOptions(ts: Compiler, given: CompilerOptions, format: ModuleFormat): CompilerOptions {
  const { ModuleKind, ScriptTarget } = ts;
  const module = given.module ?? ModuleKind.CommonJS;
  const modernDefaults = !ts.version.startsWith('5.');
  const impliesModernTarget =
    modernDefaults || (module >= ModuleKind.Node16 && module <= ModuleKind.NodeNext);
  const definesFields =
    given.target === undefined ? impliesModernTarget : given.target >= ScriptTarget.ES2022;
  return {
    ...given,
    // A later target would leave decorators for Node to run, which it cannot.
    target: ScriptTarget.ES2022,
    useDefineForClassFields: given.useDefineForClassFields ?? definesFields,
    module: format === 'module' ? ModuleKind.ES2022 : ModuleKind.CommonJS,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    esModuleInterop: given.esModuleInterop ?? (modernDefaults || module !== ModuleKind.CommonJS),
    lib: ['lib.es2022.d.ts'],
    types: [],
    preserveConstEnums: true,
    inlineSourceMap: true,
    noCheck: true,
    ...Object.fromEntries(UNWANTED.map((name) => [name, undefined])),
  };
}

const UNWANTED = [
  'composite',
  'declaration',
  'declarationMap',
  'emitBOM',
  'emitDeclarationOnly',
  'importHelpers',
  'incremental',
  'isolatedDeclarations',
  'mapRoot',
  'noEmit',
  'noEmitHelpers',
  'noEmitOnError',
  'outDir',
  'outFile',
  'rewriteRelativeImportExtensions',
  'sourceMap',
  'sourceRoot',
];
