import { QueryError } from '@keyweave/core';

export function idsOf(entities: readonly { id: number }[] | undefined): number[] | undefined {
  return entities?.map(({ id }) => id);
}

export async function ids(query: { toArray(): Promise<{ id: number }[]> }): Promise<number[]> {
  return (await query.toArray()).map(({ id }) => id);
}

export async function sortedIds(query: Parameters<typeof ids>[0]): Promise<number[]> {
  return (await ids(query)).sort((a, b) => a - b);
}

/** The `QueryError` that building or running a query ends in. */
export async function refusal(work: () => unknown): Promise<QueryError> {
  try {
    await work();
  } catch (error) {
    if (error instanceof QueryError) return error;
    throw error;
  }
  throw new Error('Expected a QueryError, but the query was accepted.');
}

/** A value as it comes from a request body, which the compiler cannot check. */
export function untyped(value: unknown): never {
  return value as never;
}
