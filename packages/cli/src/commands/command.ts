import type { Command } from 'commander';
import type { Outcome, Output } from '../terminal/output';

/** The options that every command takes. */
export interface GlobalOptions {
  readonly config?: string;
  readonly dotenv?: string;
  readonly tsconfig?: string;
  readonly json?: boolean;
  readonly debug?: boolean;
}

export interface Invocation<Options = object> {
  readonly args: readonly (string | undefined)[];
  readonly options: Options & GlobalOptions;
  readonly output: Output;
}

export type Handler<Options> = (invocation: Invocation<Options>) => Promise<Outcome>;

/** Makes a command's action. The handler is imported on use, so that a command loads only what it needs. */
export type Action = <Options>(load: () => Promise<Handler<Options>>) => (this: Command) => Promise<void>;

/** The end of a command's help, from command lines and what each does. */
export function examples(lines: Readonly<Record<string, string>>): string {
  const shown = Object.entries(lines).map(([line, purpose]) => `  # ${purpose}\n  keyweave ${line}`);
  return `\nExamples:\n${shown.join('\n\n')}`;
}

/** The parser of an option that may be given several times. */
export function repeatable(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
