import type { DraftModel, DraftProperty } from '../draft';
import { groupBy } from '../../values/collections';
import { isRequiredWithin } from '../properties/generation';
import type { DraftColumn, DraftFragment, DraftTable, Store } from './draft-table';
import { rowsOf } from './placement';
import { anyOf, columnOf, onlyFor, operation } from './row-expressions';

/** A column is NOT NULL when every row needs a value in it. When only some do, a CHECK says which. */
export function settleNullability(model: DraftModel): void {
  for (const table of model.tables) {
    for (const store of table.stores) if (store.mayBeAbsent) findPresence(model, store);
    for (const column of table.columns.values()) if (!column.role) settleColumn(table, column);
  }
}

function isRequiredIn({ store }: DraftFragment, property: DraftProperty): boolean {
  let within = property.owner;
  // A row in an owned value's own table means that the value is there.
  while (within && (!within.split || within.split !== store.split)) within = within.owner;
  return isRequiredWithin(property, within);
}

function findPresence({ problems }: DraftModel, guest: Store): void {
  const fragment = guest.concreteTypes[0].fragments[0];
  const telling = [...fragment.mappings]
    .filter(([property, { column, jsonKey }]) => {
      const own = jsonKey === undefined && column.uses.every((use) => use.fragment.store === guest);
      const written =
        column.column.defaultSql === undefined && property.settings.get('generated') !== 'computed';
      return own && written && property.declaringType === guest.owner && isRequiredWithin(property);
    })
    .map(([, { column }]) => column);
  // By name, so that the choice does not depend on which fields a compiler shows first.
  const weight = ({ column }: DraftColumn): string =>
    `${Number(['bytes', 'json'].includes(column.type.kind))}${column.name}`;
  guest.presence =
    fragment.discriminator?.column ??
    telling.sort((left, right) => (weight(left) < weight(right) ? -1 : 1)).at(0);
  if (guest.presence) return;
  problems.report(
    'ambiguousAbsence',
    guest.owner,
    `is absent from some rows of '${guest.name}' and has no required column of its own, so an absent one could not be told ` +
      'from one that holds only nulls. Make one of its properties required, or give it a table of its own.',
  );
}

function settleColumn(table: DraftTable, draft: DraftColumn): void {
  const { column, uses } = draft;
  const fillsEveryRow = ([store, using]: [Store, unknown[]]): boolean =>
    !store.mayBeAbsent && using.length === store.concreteTypes.length;
  const requiring = uses
    .filter(({ fragment, property }) => isRequiredIn(fragment, property))
    .map(({ fragment }) => fragment);
  const byStore = [...groupBy(requiring, ({ store }) => store)];
  column.nullable = !byStore.some(fillsEveryRow);
  // A default would put a value in the rows of other classes. The save still writes the property's own.
  if (![...groupBy(uses, ({ fragment }) => fragment.store)].some(fillsEveryRow)) delete column.default;
  if (!column.nullable || table.kind === 'view' || uses[0].property.settings.get('generated') === 'computed')
    return;

  const conditions = byStore.flatMap(([store, fragments]) => {
    const rows =
      store.presence === draft || !table.stores.includes(store) ? undefined : rowsOf(store, fragments);
    return rows === 'unknown' ? [] : [rows];
  });
  const rows = anyOf(conditions);
  if (!rows) return;
  const predicate = onlyFor(rows, operation('isNotNull', columnOf(draft)));
  table.checks.push({
    name: `ck_${table.name}_${column.name}_required`,
    subject: uses[0].property,
    predicate,
  });
}
