export type Reply = { value: unknown } | { error: string };

/** Answers the requests of the process that started this one, and ends with it. */
export function serve<Request>(
  answer: (request: Request) => Promise<unknown>,
  describe = (error: Error): string => error.message,
): void {
  process.on('message', (request: Request) => {
    answer(request).then(
      (value) => process.send!({ value } satisfies Reply),
      (error: Error) => {
        if (process.env.BENCH_STACKS) console.error(error);
        process.send!({ error: describe(error) } satisfies Reply);
      },
    );
  });
  process.on('disconnect', () => process.exit());
}
