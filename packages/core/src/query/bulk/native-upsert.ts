import type { EntityType, Property } from '../../model/entity-model';
import type { Session } from '../../sql/driver';
import * as tree from '../../sql/tree';
import { type Cell, isPending } from '../../tracking/changes/cell';
import { detectChanges } from '../../tracking/changes/detect-changes';
import { validateChanges } from '../../tracking/changes/validate-changes';
import { groupBy } from '../../values/collections';
import { Tracker } from '../../tracking/tracker';
import type { Stored } from '../../values/value-type';
import { branchesOf, placesOf } from '../binding/layout';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import { contextFor } from '../reading/plan';
import { checkedBySave, openTarget, versionAssignments } from './targets';
import { addAsNew, type UpsertRow } from './upsert-rows';

interface Insertable {
  readonly row: UpsertRow;
  readonly cells: readonly Cell[];
}

/** The database's own upserts for the rows, or nothing when they need more than those can do. Each row must be fit to insert. */
export function nativeUpserts(
  host: QueryHost,
  definition: QueryDefinition,
  rows: readonly UpsertRow[],
  on: readonly Property[],
): tree.Upsert[] | undefined {
  const tracker = new Tracker();
  const entries = rows.map((row) => addAsNew(tracker, row));
  const changeSet = detectChanges(host.model, tracker);
  validateChanges(changeSet);
  if (changeSet.changes.length > rows.length || rows.some(({ match }) => !match)) return undefined;

  const insertable = rows.map((row, index) => ({ row, cells: changeSet.ofEntry(entries[index]).after }));
  const upserts: (tree.Upsert | undefined)[] = [];
  for (const [type, ofType] of groupBy(insertable, ({ row }) => row.type)) {
    if (!isOneRow(type)) return undefined;
    const signature = ({ row, cells }: Insertable): string =>
      type.properties
        .map((property) => (row.updates.has(property) ? 'u' : isWritten(cells[property.index]) ? 'i' : '-'))
        .join('');
    for (const alike of groupBy(ofType, signature).values())
      upserts.push(upsertOf(host, { ...definition, type }, alike, on));
  }
  return upserts.every((each) => each !== undefined) ? upserts : undefined;
}

function isWritten(cell: Cell): boolean {
  return cell !== undefined && !isPending(cell);
}

function isOneRow(type: EntityType): boolean {
  const [{ row, keyColumns, mappings }, ...others] = type.fragments;
  const numberedByTable = (property: Property): boolean =>
    type.key.length === 1 && type.key[0] === property && !!keyColumns[0].identity;
  return (
    others.length === 0 &&
    row === 'required' &&
    branchesOf(type).length === 1 &&
    mappings.every(({ jsonKey }) => jsonKey === undefined) &&
    type.properties.every(
      (property) =>
        !checkedBySave([type], property) && (property.generated !== 'identity' || numberedByTable(property)),
    )
  );
}

function upsertOf(
  host: QueryHost,
  definition: QueryDefinition,
  alike: readonly Insertable[],
  on: readonly Property[],
): tree.Upsert | undefined {
  const { type } = definition;
  const [{ table, discriminator }] = type.fragments;
  const [branch] = branchesOf(type);
  const target = openTarget(contextFor(host, definition), definition, branch, table);
  const version = target && versionAssignments(branch.types, table, target.alias);
  if (!target || !version || target.relation.frame.joins.length > 0) return undefined;

  const [{ row, cells }] = alike;
  const places = placesOf(type);
  const written = type.properties.filter(({ index }) => isWritten(cells[index]));
  const marks = discriminator && !discriminator.property ? [discriminator] : [];
  const set = [...row.updates.keys()].map(({ index }) =>
    tree.assign(places[index].column, tree.incoming(places[index].column)),
  );
  const guard = tree.and(target.relation.frame.conditions);
  return {
    table,
    alias: target.alias,
    columns: [...written.map(({ index }) => places[index]), ...marks].map(({ column }) => column),
    rows: alike.map((each) => [
      ...written.map(({ index }) => each.cells[index] as Stored),
      ...marks.map(({ value }) => value),
    ]),
    conflict: on.map(({ index }) => places[index].column),
    set: set.length === 0 ? [] : [...set, ...version],
    guard: guard === tree.TRUE ? undefined : guard,
  };
}

export async function runNative(
  { dialect: { queries, writer } }: QueryHost,
  session: Session,
  upserts: readonly tree.Upsert[],
): Promise<void> {
  // Keys that are generated, now or later, must stay above those that are given.
  for (const { table, columns, rows } of writer.capabilities.reservesIdentities ? upserts : []) {
    const place = columns.findIndex(({ identity }) => identity);
    if (place < 0) continue;
    const column = columns[place];
    const highestGiven = rows.map((row) => row[place] as number | bigint).reduce((a, b) => (a > b ? a : b));
    await writer.reserveKeys(session, [
      { table, column, count: 0, highestGiven, sharedWith: [{ table, column }] },
    ]);
  }
  for (const each of upserts) await queries.upsert(session, each);
}
