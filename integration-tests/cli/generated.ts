import { join } from 'node:path';
import * as core from '@keyweave/core';
import ts from 'typescript';

type Row = Record<string, unknown>;
type Exports = Record<string, new () => Row> & { entities: (new () => Row)[] };

/** Runs scaffolded files in this process, and gives the exports of their index. */
export function loadGenerated(read: (file: string) => string, options: ts.CompilerOptions = {}): Exports {
  const modules = new Map<string, object>([['@keyweave/core', core]]);
  const load = (name: string): object => {
    if (!modules.has(name)) {
      modules.set(name, {});
      const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, ...options };
      const { outputText } = ts.transpileModule(read(`${name.slice(2)}.ts`), { compilerOptions });
      new Function('exports', 'require', outputText)(modules.get(name), load);
    }
    return modules.get(name)!;
  };
  return load('./index') as Exports;
}

/** What the strict compiler says of these files, with either kind of decorator. */
export function compilerErrors(files: string[], legacy: boolean): string[] {
  const packages = join(__dirname, '../../packages');
  const program = ts.createProgram(files, {
    strict: true,
    noUnusedLocals: true,
    isolatedModules: true,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    module: ts.ModuleKind.Node16,
    types: [],
    experimentalDecorators: legacy,
    emitDecoratorMetadata: legacy,
    paths: { '@keyweave/core': [join(packages, 'core/src/index.ts')] },
  });
  return files
    .map((file) => program.getSourceFile(file))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(
      ({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}
