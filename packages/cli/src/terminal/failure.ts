import { inspect } from 'node:util';
import { CliError, ExitCode } from '../errors';
import type { Output } from './output';
import { hidePasswords } from './secrets';

interface CodedError extends Error {
  readonly code?: unknown;
  readonly problems?: unknown;
  readonly details?: object;
  readonly syscall?: unknown;
}

/** By name, since the error may come from the project's copy of a package or from another thread. */
export function isExplained(error: unknown): error is Error & { readonly code: string } {
  if (!(error instanceof Error)) return false;
  if (error.name === 'CliError') return true;
  for (
    let kind: unknown = error.constructor;
    typeof kind === 'function';
    kind = Object.getPrototypeOf(kind)
  ) {
    if (kind.name === 'KeyweaveError') return true;
  }
  return false;
}

/** Shows why a command failed, and gives its exit code. */
export function reportFailure(thrown: unknown, output: Output, debug: boolean): number {
  const error: CodedError = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (error.name === 'ExitPromptError') return ExitCode.interrupted;

  const expected = isExplained(error) || error.syscall !== undefined;
  const { code, problems, details }: CodedError = error;
  if (output.json) {
    const message = hidePasswords(error.message);
    output.result({
      text: '',
      json: { error: { code: expected ? code : 'unexpected', message, problems, ...details } },
    });
  } else {
    output.note(`error: ${error.message}`);
    if (!expected && !debug) output.note('Run again with --debug to see where this came from.');
    else if (!debug && error.message.includes("this error's cause"))
      output.note('Run again with --debug to see the cause.');
  }
  if (debug) output.note(traceOf(error));
  return error instanceof CliError ? error.exitCode : ExitCode.failed;
}

/** Stacks only: the properties of a client library's error can hold its connection settings. */
function traceOf(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error, { depth: -1 });
  return error.cause === undefined ? `${error.stack}` : `${error.stack}\nCaused by: ${traceOf(error.cause)}`;
}
