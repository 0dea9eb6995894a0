// Questions go to standard error, like all that is not the result.

export async function confirm(message: string): Promise<boolean> {
  const { default: ask } = await import('@inquirer/confirm');
  return ask({ message, default: false }, { output: process.stderr });
}

export async function choose<T>(message: string, choices: readonly { name: string; value: T }[]): Promise<T> {
  const { default: ask } = await import('@inquirer/select');
  return ask({ message, choices }, { output: process.stderr });
}
