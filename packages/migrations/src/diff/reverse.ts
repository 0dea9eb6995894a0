import { sameTable, type TableName } from '@keyweave/core/driver';
import type { Call } from '../operations/migration';
import type { Layout, Part, Snapshot } from '../snapshot/snapshot';
import { diff } from './diff';
import { partIn } from './pair-classes';
import type { Renames } from './renames';

/**
 * The calls of `down`. A class that `before` lacks may be new, or only unknown to the snapshot. So its rows
 * are deleted only where the schema shows that the class came with the migration.
 */
export function reverseCalls(before: Snapshot, after: Snapshot, wayBack: Renames): readonly Call[] {
  const formerName = (table: TableName): TableName | undefined =>
    wayBack.tables.find((each) => sameTable(each.before, table))?.after;
  const isKnown = ({ table }: Part): boolean => {
    const former = formerName(table);
    return !former || before.layouts.some((layout) => partIn(layout, former));
  };
  const isNew = ({ table, row, discriminator }: Part): boolean => {
    if (!formerName(table)) return row === 'required';
    return (
      discriminator !== undefined &&
      !wayBack.columns.some((each) => sameTable(each.table, table) && each.before === discriminator.column)
    );
  };
  const isSafe = ({ name, parts }: Layout): boolean =>
    wayBack.classes.some((each) => each.before === name) ||
    parts.every(({ row }) => row === 'guest') ||
    (parts.every(isKnown) && parts.some(isNew));
  return diff({ ...after, layouts: after.layouts.filter(isSafe) }, before, wayBack).calls;
}
