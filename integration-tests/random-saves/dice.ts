import fc from 'fast-check';

export const dice = fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat()), { noHistory: true }));

/** Choices from fast-check's seeded stream. */
export class Dice {
  constructor(private readonly stream: Iterator<number>) {}

  below(limit: number): number {
    return this.stream.next().value % limit;
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  /** Undefined when there is nothing to pick. */
  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length || 1)];
  }
}
