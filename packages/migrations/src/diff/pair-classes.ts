import { sameTable, tableKey, type Changed, type TableName } from '@keyweave/core/driver';
import { canonical } from '../schema/plain-data';
import type { Layout, Part } from '../snapshot/snapshot';

export function partIn(layout: Layout | undefined, table: TableName): Part | undefined {
  return layout?.parts.find((part) => sameTable(part.table, table));
}

function discriminatorOf({ parts }: Layout): string | undefined {
  const part = parts.find(({ discriminator }) => discriminator);
  return part && canonical(part.discriminator?.value);
}

function tablesOf({ parts }: Layout): string {
  return canonical(
    parts.filter(({ row }) => row !== 'optional').map(({ table, row }) => [tableKey(table), row]),
  );
}

function storageOf(layout: Layout): string {
  return `${tablesOf(layout)} ${discriminatorOf(layout)}`;
}

/** Pairs what is alike, where neither side has a choice. */
export function pairUniquely<T>(
  left: readonly T[],
  right: readonly T[],
  alike: (left: T, right: T) => boolean,
): Changed<T>[] {
  return left.flatMap((before) => {
    const candidates = right.filter((each) => alike(before, each));
    const certain =
      candidates.length === 1 && left.every((other) => other === before || !alike(other, candidates[0]));
    return certain ? [{ before, after: candidates[0] }] : [];
  });
}

/** The new name of each old class that lives on. A class may be renamed, or stored anew, but rarely both. */
export function pairClasses(
  before: readonly Layout[],
  after: readonly Layout[],
  stated: readonly Changed<string>[],
): Map<string, string> {
  const statedNames = new Map(stated.map((each) => [each.before, each.after]));
  const storages = new Map([...before, ...after].map((layout) => [layout, storageOf(layout)]));
  const storedAlike = (old: Layout, current: Layout): boolean => storages.get(old) === storages.get(current);
  // When another class now has its tables, a name says less than they do, and rows stay where they are.
  const isDisplaced = (old: Layout, current: Layout): boolean =>
    !old.parts.some(({ table }) => partIn(current, table)) && after.some((other) => storedAlike(old, other));
  const mainOf = ({ parts: [{ table, row }] }: Layout): string => `${tableKey(table)} ${row}`;
  const rules: ((old: Layout, current: Layout) => boolean)[] = [
    (old, current): boolean => statedNames.get(old.name) === current.name,
    (old, current): boolean => old.name === current.name && !isDisplaced(old, current),
    storedAlike,
    (old, current): boolean =>
      discriminatorOf(old) !== undefined &&
      discriminatorOf(old) === discriminatorOf(current) &&
      mainOf(old) === mainOf(current),
    (old, current): boolean =>
      mainOf(old) === mainOf(current) &&
      [before, after].every((all) => all.filter((each) => mainOf(each) === mainOf(old)).length === 1),
  ];
  const pairs = new Map<string, string>();
  for (const rule of rules) {
    const taken = new Set(pairs.values());
    const [left, right] = [
      before.filter(({ name }) => !pairs.has(name)),
      after.filter(({ name }) => !taken.has(name)),
    ];
    for (const pair of pairUniquely(left, right, rule)) pairs.set(pair.before.name, pair.after.name);
  }
  return pairs;
}
