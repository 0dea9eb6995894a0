import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import type { GlobalOptions } from '../commands/command';
import { CliError, UsageError } from '../errors';
import { fileAt, findUpward, isFile } from '../files/search';
import { shownPath } from '../files/text';
import { Tsconfigs } from '../loading/tsconfig';
import { CONFIG_NAMES } from '../project/config';

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts'];

/** The project's code, as the compiler reads it. A second reading parses only the files that changed. */
export class Sources {
  /** The folder of the project. */
  readonly root: string;
  /** The folders that the last reading found the project's files in. */
  directories: readonly string[] = [];
  readonly #config?: string;
  readonly #tsconfig?: string;
  #parsed = new Map<string, ts.SourceFile>();
  #parsedWith?: string;

  constructor(
    private readonly paths: readonly string[],
    { config, tsconfig }: GlobalOptions,
  ) {
    this.#config = config === undefined ? findUpward(process.cwd(), ...CONFIG_NAMES) : resolve(config);
    this.#tsconfig = tsconfig && fileAt(tsconfig, 'tsconfig.json');
    const missing = [...paths, this.#config, this.#tsconfig].find((path) => path && !existsSync(path));
    if (missing) throw new UsageError(`${shownPath(missing)} does not exist.`);
    const marker = this.#tsconfig ?? this.#config ?? findUpward(process.cwd(), 'tsconfig.json');
    this.root = marker ? dirname(marker) : process.cwd();
  }

  /** `listed` are the files that the command line named. */
  read(): { program: ts.Program; listed: ts.SourceFile[] } {
    const tsconfig = new Tsconfigs(ts, this.#tsconfig).of(this.#config ?? join(this.root, CONFIG_NAMES[0]));
    const named = this.paths.flatMap((path) => (isFile(path) ? [path] : filesIn(path)));
    const own = tsconfig.files.size > 0 ? [...tsconfig.files] : filesIn(this.root);
    const options: ts.CompilerOptions = {
      ...tsconfig.options,
      // Without it, the compiler forgets each `| null`.
      strictNullChecks: true,
      types: [...(tsconfig.options.types ?? []), 'node'],
    };
    const rootNames = [...own, ...named, ...(this.#config ? [this.#config] : [])];
    const program = ts.createProgram({ rootNames, options, host: this.#host(options) });
    this.directories = projectFiles(program).map(({ fileName }) => dirname(resolve(fileName)));
    const listed = named.map((file) => {
      const source = program.getSourceFile(file);
      if (!source) throw new CliError('invalidFile', `${shownPath(file)} is no TypeScript file.`);
      return source;
    });
    return { program, listed };
  }

  #host(options: ts.CompilerOptions): ts.CompilerHost {
    const host = ts.createCompilerHost(options, true);
    const earlier = this.#parsedWith === JSON.stringify(options) ? this.#parsed : undefined;
    this.#parsedWith = JSON.stringify(options);
    this.#parsed = new Map();
    host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
    host.getSourceFile = (fileName, settings): ts.SourceFile | undefined => {
      const text = host.readFile(fileName);
      if (text === undefined) return undefined;
      const known = earlier?.get(fileName);
      const source = known?.text === text ? known : ts.createSourceFile(fileName, text, settings, true);
      this.#parsed.set(fileName, source);
      return source;
    };
    return host;
  }
}

function filesIn(directory: string): string[] {
  return ts.sys.readDirectory(directory, EXTENSIONS, [
    '**/node_modules',
    '**/*.d.ts',
    '**/*.test.*',
    '**/*.spec.*',
  ]);
}

export function isProjectFile(program: ts.Program, file: ts.SourceFile): boolean {
  return (
    !program.isSourceFileFromExternalLibrary(file) &&
    !program.isSourceFileDefaultLibrary(file) &&
    !file.fileName.includes('/node_modules/')
  );
}

export function projectFiles(program: ts.Program): ts.SourceFile[] {
  return program.getSourceFiles().filter((file) => isProjectFile(program, file));
}

/** A mistake in the user's code, with its place. */
export function errorAt(node: ts.Node, code: string, message: string): CliError {
  const file = node.getSourceFile();
  const { line, character } = file.getLineAndCharacterOfPosition(node.getStart());
  return new CliError(code, `${shownPath(file.fileName)}:${line + 1}:${character + 1}: ${message}`);
}
