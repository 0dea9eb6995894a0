import { MigrationError } from '@keyweave/core';
import { describeTable, sameTable, type Changed, type Table, type TableName } from '@keyweave/core/driver';
import { describeColumn, findColumn, findTable, nameOf } from '../schema/tables';
import type { Layout, Snapshot } from '../snapshot/snapshot';

/** Tables and classes are named as they were before. */
export interface Renames {
  readonly tables: readonly Changed<TableName>[];
  readonly columns: readonly (Changed<string> & { readonly table: TableName })[];
  readonly classes: readonly Changed<string>[];
  readonly properties: readonly (Changed<string> & { readonly owner: string })[];
}

function invalidRename(from: string, to: unknown, reason: string): MigrationError {
  return new MigrationError('invalidRename', `Cannot rename ${from} to ${String(to)}: ${reason}.`);
}

export function propertiesOf({ key, parts }: Layout): string[] {
  return [...key, ...parts.flatMap(({ cells }) => cells.map(({ property }) => property))];
}

/** The name by itself, or after one of the owners' names and a dot. */
function memberName(
  text: string,
  owners: readonly string[],
  exists: (name: string) => boolean,
): string | undefined {
  const unqualified = owners
    .filter((owner) => text.startsWith(`${owner}.`))
    .map((owner) => text.slice(owner.length + 1));
  return [...unqualified, text].find(exists);
}

/** Reads `{ posts: 'articles', 'posts.title': 'headline', Card: 'CreditCard', 'Card.digits': 'number' }`. */
export function readRenames(
  given: Readonly<Record<string, string>>,
  before: Snapshot,
  after: Snapshot,
): Renames {
  const entries = Object.entries(given);
  const twice = (list: readonly string[]): string | undefined =>
    list.find((each, index) => list.indexOf(each) !== index);
  const tableCalled = ({ tables }: Snapshot, text: string): Table | undefined =>
    tables.find((each) => describeTable(each) === text);
  const classCalled = ({ layouts }: Snapshot, text: string): Layout | undefined =>
    layouts.find(({ name }) => name === text);
  const tables: Changed<TableName>[] = [];
  const classes: Changed<string>[] = [];
  const members = entries.filter(([from, to]) => {
    if (typeof to !== 'string') throw invalidRename(from, to, 'the new name must be a string');
    const [table, layout] = [tableCalled(before, from), classCalled(before, from)];
    if (!table && !layout) return true;
    const target =
      table && (tableCalled(after, to) ?? findTable(after.tables, { schema: table.schema, name: to }));
    if (target) tables.push({ before: nameOf(table), after: nameOf(target) });
    else if (layout && classCalled(after, to)) classes.push({ before: from, after: to });
    else throw invalidRename(from, to, `the model has no ${table ? 'table' : 'class'} ${to}`);
    return false;
  });

  const columns: Renames['columns'][number][] = [];
  const properties: Renames['properties'][number][] = [];
  const readColumn = (from: string, to: string, table: Table): boolean => {
    const renamed = tables.find((each) => sameTable(each.before, table))?.after ?? table;
    const old = memberName(
      from,
      [table, renamed].map(describeTable),
      (name) => name !== from && !!findColumn(table, name),
    );
    if (old === undefined) return false;
    // The column may move to another table as well.
    const homes = [findTable(after.tables, renamed) ?? [], after.tables].flat();
    const name = memberName(to, [table, ...homes].map(describeTable), (each) =>
      homes.some((home) => findColumn(home, each)),
    );
    if (name === undefined) throw invalidRename(from, to, `the model has no column ${to}`);
    columns.push({ table: nameOf(table), before: old, after: name });
    return true;
  };
  const readProperty = (from: string, to: string, layout: Layout): boolean => {
    const old = memberName(
      from,
      [layout.name],
      (name) => name !== from && propertiesOf(layout).includes(name),
    );
    if (old === undefined) return false;
    const owner = classes.find((each) => each.before === layout.name)?.after ?? layout.name;
    const current = classCalled(after, owner);
    const name = memberName(
      to,
      [owner],
      (each) => current !== undefined && propertiesOf(current).includes(each),
    );
    if (name === undefined) throw invalidRename(from, to, `the model has no property ${to} in ${owner}`);
    properties.push({ owner: layout.name, before: old, after: name });
    return true;
  };
  for (const [from, to] of members) {
    const byOldName = before.tables.toSorted(
      (left, right) =>
        Number(from.startsWith(`${describeTable(right)}.`)) -
        Number(from.startsWith(`${describeTable(left)}.`)),
    );
    if (byOldName.some((table) => readColumn(from, to, table))) continue;
    if (before.layouts.some((layout) => readProperty(from, to, layout))) continue;
    throw invalidRename(from, to, `the last migration leaves no table, column, class or property ${from}`);
  }

  const contested =
    twice(tables.map((each) => describeTable(each.after))) ??
    twice(classes.map((each) => each.after)) ??
    twice(columns.map((each) => describeColumn(each.table, each.after))) ??
    twice(properties.map((each) => `${each.owner}.${each.after}`));
  if (contested !== undefined)
    throw new MigrationError('invalidRename', `Two things cannot both be renamed to ${contested}.`);
  return { tables, columns, classes, properties };
}
