import { describeTable, sameTable, type ForeignKey, type Table, type TableName } from '@keyweave/core/driver';
import { findColumn, findTable } from '../schema/tables';
import type { Layout, Reference, Snapshot } from '../snapshot/snapshot';
import type { ClassChange } from './links';
import { propertiesOf } from './renames';

/** A column that keeps its values, although they would then name other rows. */
export interface Repointed {
  readonly table: TableName;
  readonly column: string;
  /** For messages: what holds the values, and what they are values of, before and after. */
  readonly holder: string;
  readonly from: string;
  readonly to: string;
}

/** What an old property is called now, if its values live on. */
function successorOf({ before, after, links, keyOrder }: ClassChange, property: string): string | undefined {
  const linked = links.find((link) => link.before.cell.property === property)?.after.cell.property;
  const inKey = after?.key[keyOrder?.indexOf(before.key.indexOf(property)) ?? -1];
  // It may also have entered or left the key.
  return linked ?? inKey ?? (after && propertiesOf(after).includes(property) ? property : undefined);
}

function placeOf({ key, parts }: Layout, property: string): Pick<Repointed, 'table' | 'column'> {
  const part = parts.find(({ cells }) => cells.some((cell) => cell.property === property)) ?? parts[0];
  const cell = part.cells.find((each) => each.property === property);
  return { table: part.table, column: cell?.column ?? part.key[key.indexOf(property)] };
}

/** The classes tell, since a principal may move to other tables, and a reference may have no constraint. */
function byClasses(classes: readonly ClassChange[]): Repointed[] {
  const changeOf = new Map(classes.map((change) => [change.before.name, change]));
  const isSame = (old: Reference, current: Reference): boolean =>
    old.classes.some((name) => {
      const principal = changeOf.get(name);
      if (!principal) return current.classes.includes(name) && old.key === current.key;
      return (
        current.classes.includes(principal.after?.name ?? '') &&
        successorOf(principal, old.key) === current.key
      );
    });
  const describe = ({ classes: [name], key }: Reference): string => `${name}.${key}`;
  return classes.flatMap((change) => {
    const { name, references } = change.before;
    return references.flatMap((reference) => {
      const { property } = reference;
      const successor = successorOf(change, property);
      const current = change.after?.references.filter((each) => each.property === successor) ?? [];
      const kept = references.some(
        (old) => old.property === property && current.some((each) => isSame(old, each)),
      );
      if (current.length === 0 || kept) return [];
      const [from, to] = [reference, current[0]].map(describe);
      return { ...placeOf(change.before, property), holder: `${name}.${property}`, from, to };
    });
  });
}

function targetsOf({ foreignKeys }: Table, column: string): string[] {
  const describe = ({ principal, principalColumns, columns }: ForeignKey): string =>
    `${describeTable(principal)}.${principalColumns[columns.indexOf(column)]}`;
  return foreignKeys.filter(({ columns }) => columns.includes(column)).map(describe);
}

/** Where the snapshot knows of no reference, the constraints tell. */
function byConstraints(before: Snapshot, after: Snapshot): Repointed[] {
  const known = before.layouts.flatMap((layout) =>
    layout.references.map(({ property }) => placeOf(layout, property)),
  );
  return before.tables.flatMap((table) => {
    const current = findTable(after.tables, table);
    // A key that ties the parts of a known class together follows that class.
    const keys = before.layouts.flatMap(({ parts }) =>
      parts.flatMap((part) => (sameTable(part.table, table) ? part.key : [])),
    );
    return table.columns.flatMap(({ name: column }) => {
      if (!current || !findColumn(current, column)) return [];
      const [old, next] = [targetsOf(table, column), targetsOf(current, column)];
      if (old.length === 0 || next.length === 0 || old.some((each) => next.includes(each))) return [];
      if (
        keys.includes(column) ||
        known.some((each) => sameTable(each.table, table) && each.column === column)
      )
        return [];
      return { table, column, holder: `${describeTable(table)}.${column}`, from: old[0], to: next[0] };
    });
  });
}

/** A name means the same table or column in both snapshots. */
export function findRepointed(
  before: Snapshot,
  after: Snapshot,
  classes: readonly ClassChange[],
): Repointed[] {
  return [...byClasses(classes), ...byConstraints(before, after)];
}
