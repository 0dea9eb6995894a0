/** Runs work one piece at a time, in the order asked, and at once when nothing else is running. */
export class Turnstile {
  private last: Promise<unknown> | undefined;

  run<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last ? this.last.then(work) : work();
    const leave = (): void => {
      if (this.last === settled) this.last = undefined;
    };
    const settled: Promise<unknown> = (this.last = result.then(leave, leave));
    return result;
  }
}
