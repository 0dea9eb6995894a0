import { isDeepStrictEqual } from 'node:util';
import { sameTable, type Unmapped } from '@keyweave/core/driver';
import { sameList, sameSet } from './column-sets';
import { columnOf, type Entity, type Join, type Link } from './plan';

/** Finds the tables whose primary key is two foreign keys. */
export function joinsOf(entities: readonly Entity[], unmapped: readonly Unmapped[]): Join[] {
  const referenced = new Set(entities.flatMap(({ links }) => links.map(({ principal }) => principal)));
  return entities.flatMap((entity): Join[] => {
    const { table, key } = entity;
    const within = entity.links
      .filter((link) => link.key.columns.every((name) => key.includes(name)))
      .sort((left, right) => key.indexOf(left.key.columns[0]) - key.indexOf(right.key.columns[0]));
    if (within.length !== 2 || !sameSet(columnsOf(within), key)) return [];
    if (within.some(({ principal }) => principal === entity)) return [];
    const sides = [within[0], within[1]] as const;
    const classless =
      isBare(entity, sides) &&
      !referenced.has(entity) &&
      !unmapped.some((each) => sameTable(each.table, table) && each.kind !== 'trigger');
    return [{ table, sides, entity: classless ? undefined : entity }];
  });
}

function columnsOf(links: readonly Link[]): string[] {
  return links.flatMap(({ key }) => key.columns);
}

/** Whether the table is just what a `joinTable` would make. */
function isBare({ table, key, links }: Entity, sides: readonly [Link, Link]): boolean {
  return (
    links.length === 2 &&
    table.columns.length === key.length &&
    sameList(columnsOf(sides), key) &&
    table.checks.length + table.alternateKeys.length === 0 &&
    table.indexes.every(
      ({ columns, unique, where }) => !unique && !where && sameList(columns, sides[1].key.columns),
    ) &&
    table.columns.every(({ liveDefault, identity }) => liveDefault === undefined && !identity) &&
    sides.every(
      ({ principal, key: { columns, principalColumns } }) =>
        sameList(principalColumns, principal.key) &&
        columns.every((name, at) =>
          isDeepStrictEqual(columnOf(table, name).type, columnOf(principal.table, principalColumns[at]).type),
        ),
    )
  );
}
