import { hidePasswords } from './secrets';

/** What a command found or did. */
export interface Outcome {
  /** For people. */
  readonly text: string;
  /** Printed in place of the text under `--json`. */
  readonly json: object;
  readonly exitCode?: number;
}

/** A command's result goes to standard output and all else to standard error, so that results can be piped. */
export class Output {
  readonly #writeResult = process.stdout.write.bind(process.stdout);

  constructor(readonly json: boolean) {}

  /** Whether there is a person to ask. */
  get interactive(): boolean {
    return !this.json && process.stdin.isTTY === true && process.stderr.isTTY === true;
  }

  /** Sends what the user's own code logs to standard error, where it cannot spoil the result. */
  reserveStdout(): void {
    process.stdout.write = process.stderr.write.bind(process.stderr);
  }

  result({ text, json }: Outcome): void {
    const printed = this.json ? JSON.stringify(json, bigintsAsText, 2) : text;
    if (printed) this.#writeResult(printed.endsWith('\n') ? printed : `${printed}\n`);
  }

  /** What a long command is doing. Under `--json` it is left out. */
  progress(text: string): void {
    if (!this.json) this.note(text);
  }

  /** A warning or an error. */
  note(text: string): void {
    process.stderr.write(`${hidePasswords(text)}\n`);
  }
}

function bigintsAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
