import { dirname, resolve } from 'node:path';
import type { CompilerOptions, Diagnostic } from 'typescript';
import { CliError } from '../errors';
import { findUpward } from '../files/search';
import { shownPath } from '../files/text';
import type { Compiler } from './typescript';

export interface Tsconfig {
  readonly options: CompilerOptions;
  readonly files: ReadonlySet<string>;
  /** The paths of the tsconfig files that it refers to. */
  readonly references: readonly string[];
}

/** An empty list of inputs, and options or values that only another version of the compiler knows. */
const HARMLESS = new Set([18002, 18003, 5023, 5025, 6046]);

export function refuseDiagnostics(ts: Compiler, diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const lines = diagnostics.slice(0, 5).map(({ file, start = 0, messageText }) => {
    const message = ts.flattenDiagnosticMessageText(messageText, '\n');
    if (!file) return message;
    const { line, character } = file.getLineAndCharacterOfPosition(start);
    return `${shownPath(file.fileName)}:${line + 1}:${character + 1}: ${message}`;
  });
  throw new CliError('invalidFile', lines.join('\n'));
}

export function readTsconfig(ts: Compiler, file: string): Tsconfig {
  const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => refuseDiagnostics(ts, [diagnostic]),
  });
  const problems = parsed ? ts.getConfigFileParsingDiagnostics(parsed) : [];
  refuseDiagnostics(
    ts,
    problems.filter(({ code }) => !HARMLESS.has(code)),
  );
  return {
    options: parsed?.options ?? {},
    files: new Set(parsed?.fileNames.map((name) => resolve(name))),
    references: parsed?.projectReferences?.map((each) => ts.resolveProjectReferencePath(each)) ?? [],
  };
}

/** Without a tsconfig, code is taken for modern JavaScript with types, as tsx takes it. */
const NONE: Tsconfig = { options: { useDefineForClassFields: true }, files: new Set(), references: [] };

/** Finds the tsconfig of each source file, as an editor does. */
export class Tsconfigs {
  readonly #read = new Map<string, Tsconfig>();

  constructor(
    private readonly ts: Compiler,
    /** Used for every file, in place of the search. */
    private readonly chosen?: string,
  ) {}

  of(file: string): Tsconfig {
    if (this.chosen) return this.#at(this.chosen);
    const nearest = findUpward(dirname(file), 'tsconfig.json');
    if (!nearest) return NONE;
    const candidates = new Set([nearest]);
    for (const candidate of candidates) {
      const tsconfig = this.#at(candidate);
      if (tsconfig.files.has(file)) return tsconfig;
      for (const reference of tsconfig.references) candidates.add(reference);
    }
    // One that only lists other projects has no settings for a stray file, such as the config.
    const all = [...candidates].map((candidate) => this.#at(candidate));
    return all.find(({ files }) => files.size > 0) ?? all[0];
  }

  #at(file: string): Tsconfig {
    const tsconfig = this.#read.get(file) ?? readTsconfig(this.ts, file);
    this.#read.set(file, tsconfig);
    return tsconfig;
  }
}
