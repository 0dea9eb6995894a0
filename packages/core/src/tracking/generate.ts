/**
 * What a function body returns, with the scope's names in reach. Nothing where generating code is forbidden.
 * The user's names must enter the source only as JSON strings.
 */
export function generate<T>(scope: Record<string, unknown>, source: string): T | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the one place that does so
    const body = new Function(...Object.keys(scope), source) as (...values: unknown[]) => T;
    return body(...Object.values(scope));
  } catch (error) {
    if ((error as Error).name === 'EvalError') return undefined;
    throw error;
  }
}
