/** Without the members that are undefined. */
export function compact<const T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)) as T;
}

export function unlessEmpty<T>(list: readonly T[]): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}

export function recordUnlessEmpty<T>(entries: Iterable<readonly [string, T]>): Record<string, T> | undefined {
  const list = [...entries];
  return list.length > 0 ? Object.fromEntries(list) : undefined;
}

/** The same on every machine, unlike the locale's order. */
export function compareText(left: string, right: string): number {
  return Number(left > right) - Number(left < right);
}

/** Text that is equal for equal data, whatever the order of an object's members. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, member: unknown) => {
    if (typeof member === 'bigint') return { bigint: String(member) };
    if (typeof member !== 'object' || member === null || Array.isArray(member)) return member;
    return Object.fromEntries(Object.entries(member).sort(([left], [right]) => compareText(left, right)));
  });
}

export function sameData(left: unknown, right: unknown): boolean {
  return left === right || canonical(left) === canonical(right);
}
