import { describeTable, sameTable } from '@keyweave/core/driver';
import { invalidMigration } from '../errors';
import { claimsOf, type Claim } from './claims';
import { within, type RecordedMigration } from './record';

/** For each migration, the earlier ones that it was written without: those of other branches. */
function unseenBy(all: readonly RecordedMigration[]): Map<RecordedMigration, Set<RecordedMigration>> {
  const unseen = new Map<RecordedMigration, Set<RecordedMigration>>();
  const places = new Map(all.map(({ id }, index) => [id, index]));
  all.forEach((migration, place) => {
    const parents = migration.follows?.map((id) => places.get(id) ?? place);
    // One that does not say, or names a file that is gone, is taken to know all before it.
    const isKnown = (earlier: RecordedMigration, index: number): boolean =>
      parents?.some(
        (parent) => parent >= place || (index <= parent && !unseen.get(all[parent])!.has(earlier)),
      ) ?? true;
    unseen.set(migration, new Set(all.slice(0, place).filter((each, index) => !isKnown(each, index))));
  });
  return unseen;
}

/** The ids of the last migration of each branch, which the next one follows. */
export function branchEnds(all: readonly RecordedMigration[]): string[] {
  const unseen = unseenBy(all);
  return all
    .filter((migration, place) => all.slice(place + 1).every((later) => unseen.get(later)!.has(migration)))
    .map(({ id }) => id);
}

function spoils(claim: Claim, other: Claim): boolean {
  if (claim.action === 'uses' || !sameTable(claim.table, other.table)) return false;
  if (!claim.path.every((step, index) => step === other.path[index])) return false;
  return claim.action === 'removes' || (other.action !== 'uses' && other.path.length === claim.path.length);
}

function describe({ table, path }: Claim): string {
  return [describeTable(table), ...path.slice(0, 1)].join('.') + (path[1] ? ` (${path[1]})` : '');
}

/** The narrower of the first two claims whose order matters. */
function contested(left: readonly Claim[], right: readonly Claim[]): Claim | undefined {
  for (const ours of left) {
    const theirs = right.find((each) => spoils(ours, each) || spoils(each, ours));
    if (theirs) return ours.path.length > theirs.path.length ? ours : theirs;
  }
  return undefined;
}

/** Databases get the migrations of two branches in either order, so the order must make no difference. */
export function refuseConflicts(all: readonly RecordedMigration[]): void {
  const claims = new Map<RecordedMigration, Claim[]>();
  const claimed = (migration: RecordedMigration): Claim[] => {
    if (!claims.has(migration))
      claims.set(
        migration,
        within(migration.id, () => migration.up.flatMap(claimsOf)),
      );
    return claims.get(migration)!;
  };
  for (const [later, others] of unseenBy(all)) {
    for (const earlier of others) {
      const subject = contested(claimed(earlier), claimed(later));
      if (!subject) continue;
      throw invalidMigration(
        `The migrations ${earlier.id} and ${later.id} were written on different branches, and conflict over ` +
          `${describe(subject)}: one could undo or drop what the other does. Keep the one that is deployed. ` +
          'Revert the other wherever it is applied, delete it and those that follow it, and add it again. ' +
          `If you have made them safe in either order, list ${earlier.id} in the export follows of ${later.id}.`,
      );
    }
  }
}
