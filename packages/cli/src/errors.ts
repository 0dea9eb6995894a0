export const ExitCode = {
  ok: 0,
  failed: 1,
  /** The arguments were wrong, and nothing was done. */
  usage: 2,
  /** A check ran, and found something out of date. */
  outdated: 3,
  interrupted: 130,
} as const;

/** A mistake that the user can mend. Its message says how, and it is shown without a stack trace. */
export class CliError extends Error {
  override readonly name: string = 'CliError';
  readonly exitCode: number = ExitCode.failed;
  /** Added to the error under `--json`. */
  readonly details?: object;

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions & { readonly details?: object },
  ) {
    super(message, options);
    this.details = options?.details;
  }
}

export class UsageError extends CliError {
  override readonly exitCode: number = ExitCode.usage;

  constructor(message: string) {
    super('usage', message);
  }
}
