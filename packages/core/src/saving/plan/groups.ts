import type { WriteCapabilities } from '../../sql/row-writer';
import { isPending, type PendingValue } from '../../tracking/changes/cell';
import { groupBy } from '../../values/collections';
import { componentsOf } from './graph';
import type { RowAction, RowWrite } from './row-write';
import type { TableLayout } from './table-layout';

/** The rows of one table that are written the same way. They go out together unless they wait for each other. */
export interface Group {
  readonly layout: TableLayout;
  readonly action: RowAction;
  readonly rows: readonly RowWrite[];
  /** The database gives the identity values as it inserts. */
  readonly generates: boolean;
}

/** Groups that the schema cannot put in order by itself, or a single group that it can. */
export interface Component {
  readonly groups: readonly Group[];
  /** Its rows have to be looked at. */
  readonly tangled: boolean;
}

/** Where nothing else decides: what may free a unique value goes before what may take one. */
const ACTIONS: readonly RowAction[] = ['delete', 'update', 'insert'];

/** Sorts by the schema alone, so that most saves never compare a row with another. */
export function sortGroups(rows: readonly RowWrite[], capabilities: WriteCapabilities): Component[] {
  const groups = groupRows(rows, capabilities);
  const byTable = groupBy(groups, (group) => group.layout);
  const among = (layout: TableLayout, except: RowAction, places: readonly number[]): Group[] =>
    (byTable.get(layout) ?? []).filter((group) => group.action !== except && touches(group, places));

  const dependencies = new Map<Group, Group[]>();
  for (const group of groups) {
    const { layout, action } = group;
    const earlier: Group[] = [];
    if (action !== 'delete') {
      for (const { places, principal, principalPlaces } of layout.references) {
        if (touches(group, places)) earlier.push(...among(principal, 'delete', principalPlaces));
      }
      for (const { inputs } of layout.uniques) {
        if (touches(group, inputs)) earlier.push(...among(layout, 'insert', inputs));
      }
      if (!capabilities.reservesIdentities) {
        const sources = foreignPendingTables(group);
        earlier.push(...groups.filter((other) => other.generates && sources.has(other.layout.table)));
      }
    }
    if (action !== 'insert') {
      for (const { dependent, places, principalPlaces } of layout.referencedBy) {
        if (touches(group, principalPlaces)) earlier.push(...among(dependent, 'insert', places));
      }
    }
    dependencies.set(group, [...new Set(earlier)]);
  }

  const dependenciesOf = (group: Group): Group[] => dependencies.get(group) as Group[];
  return componentsOf(groups, dependenciesOf).map((members) => ({
    groups: members,
    tangled: members.length > 1 || dependenciesOf(members[0]).includes(members[0]),
  }));
}

function touches({ rows }: Group, places: readonly number[]): boolean {
  return rows.some((row) => row.touches(places));
}

function groupRows(rows: readonly RowWrite[], { reservesIdentities }: WriteCapabilities): Group[] {
  const groups: Group[] = [];
  for (const [layout, tableRows] of groupBy(rows, (row) => row.layout)) {
    const generates = (row: RowWrite): boolean =>
      !reservesIdentities && row.action === 'insert' && row.pendingIdentity !== undefined;
    const shapeOf = (row: RowWrite): string => {
      let shape: string = generates(row) ? 'generated' : row.action;
      if (row.action !== 'insert') return shape;
      for (const place of layout.defaulted) if (row.after[place] === undefined) shape += ` ${place}`;
      return shape;
    };
    for (const members of groupBy(tableRows, shapeOf).values()) {
      groups.push({ layout, action: members[0].action, rows: members, generates: generates(members[0]) });
    }
  }
  // Rows with keys of their own go before generated ones, which then start above them.
  return groups.sort(
    (a, b) =>
      ACTIONS.indexOf(a.action) - ACTIONS.indexOf(b.action) ||
      Number(a.generates) - Number(b.generates) ||
      a.layout.rank - b.layout.rank,
  );
}

/** A relationship with no constraint also copies generated keys, so the cells are asked and not the schema. */
function foreignPendingTables({ rows, layout }: Group): Set<PendingValue['table']> {
  const tables = new Set<PendingValue['table']>();
  for (const row of rows) {
    const { after } = row;
    for (let place = 0; place < after.length; place++) {
      const cell = after[place];
      if (!isPending(cell) || !cell.column.identity) continue;
      if (place !== layout.identity || cell !== row.pendingIdentity) tables.add(cell.table);
    }
  }
  return tables;
}
