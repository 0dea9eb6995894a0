import type { DraftModel, DraftRelationship } from '../draft';
import { isView, keyOf } from '../draft-types';
import { groupBy } from '../../values/collections';
import { sameSet } from '../lists';
import { labelOf, listNames } from '../problems';
import { addColumn, columnNameOf, definitionOf } from './columns';
import { type DraftTable, givenName, type Store } from './draft-table';

/** Makes a table for each name. Where several stores have one name, all but one must be guests in its rows. */
export function createTables(model: DraftModel): void {
  const named = groupBy(model.stores, ({ name, schema }) => JSON.stringify([schema, name]).toLowerCase());
  for (const stores of named.values()) {
    const links = new Map(
      stores.map((store) => [store, stores.length > 1 ? findHost(store, stores) : undefined]),
    );
    const host = stores.find((store) => !links.get(store)) ?? stores[0];
    const { stores: seated } = addTable(model, host);
    for (const store of seated) {
      for (const [guest, link] of links)
        if (link?.host === store && !guest.table) seatGuest(model, guest, link);
    }
    for (const stranger of stores.filter((store) => !store.table)) {
      reportClash(model, stranger, host);
      addTable(model, stranger);
    }
  }
  for (const { toDependent: end, dependentRequired } of model.relationships) {
    if (!end || end.many || dependentRequired || end.settings.get('nullable') !== false) continue;
    model.problems.report(
      'inapplicableOption',
      end,
      "is the principal's end of a one-to-one, which no constraint can make required. Share the row, or give this class a foreign key too.",
    );
  }
}

interface Link {
  readonly host: Store;
  readonly relationship: DraftRelationship;
}

function findHost(guest: Store, stores: readonly Store[]): Link | undefined {
  const { owner } = guest;
  if (owner.base || guest.split || guest.concreteTypes.length < owner.concreteTypes.length) return undefined;
  for (const relationship of owner.foreignKeys) {
    const { principal, foreignKey, principalKey, unique } = relationship;
    if (!unique || !sameSet(foreignKey, keyOf(owner)) || principalKey !== principal.root.key) continue;
    const host = stores.find(
      (store) =>
        store.owner.root !== owner &&
        store.name === guest.name &&
        !store.split?.optional &&
        isView(store.owner) === isView(owner) &&
        principal.concreteTypes.every(({ layout }) => layout.some((segment) => segment.store === store)),
    );
    if (host) return { host, relationship };
  }
  return undefined;
}

function statedKeyColumns({ problems }: DraftModel, store: Store): readonly string[] | undefined {
  const { owner, split } = store;
  const names = split ? split.keyColumns : owner.settings.get('keyColumns');
  if (!names || names.length === keyOf(owner).length) return names;
  if (!owner.root.key) return undefined;
  return problems.report(
    'foreignKeyMismatch',
    owner,
    `has the keyColumns (${names.join(', ')}) in '${store.name}', which do not match its key ${listNames(keyOf(owner))}.`,
  );
}

function addTable(model: DraftModel, store: Store): DraftTable {
  const { owner, split, name, schema } = store;
  const kind = isView(owner) ? 'view' : 'table';
  const table: DraftTable = {
    name,
    schema,
    kind,
    stores: [store],
    columns: new Map(),
    alternateKeys: [],
    foreignKeys: [],
    indexes: [],
    checks: [],
  };
  const names = statedKeyColumns(model, store);
  store.table = table;
  store.keyColumns = keyOf(owner).map((part, position) => {
    const columnName = names?.[position] ?? columnNameOf(model, part);
    if (table.columns.has(columnName.toLowerCase())) {
      model.problems.report(
        'duplicateColumn',
        part,
        `has the column '${columnName}', as does another part of the key. Rename one.`,
      );
    }
    // Only the table that a row starts in makes its key.
    const main = owner.layout[0].store === store;
    const definition = definitionOf(part, columnName);
    return addColumn(
      table,
      main ? definition : { name: columnName, type: definition.type, nullable: false },
      'key',
    );
  });
  if (kind === 'table') {
    const ofSplit =
      split?.keyConstraint === undefined ? undefined : { name: split.keyConstraint, source: split.source };
    const ofMain = owner.layout[0].store === store ? owner.root.keyConstraint : undefined;
    const given = split ? ofSplit : (givenName(owner.settings.setting('keyConstraint')) ?? ofMain);
    table.primaryKey = { name: `pk_${name}`, given, subject: owner, columns: store.keyColumns };
  }
  model.tables.push(table);
  return table;
}

function seatGuest(model: DraftModel, guest: Store, { host, relationship }: Link): void {
  const { foreignKey, principal, toDependent, settings, subject } = relationship;
  const { owner } = guest;
  guest.table = host.table;
  guest.table?.stores.push(guest);
  guest.sharing = relationship;
  guest.keyColumns = keyOf(owner).map((part) => host.keyColumns[foreignKey.indexOf(part)]);
  relationship.dependentRequired = toDependent !== undefined && toDependent.settings.get('nullable') !== true;
  guest.mayBeAbsent =
    !relationship.dependentRequired ||
    host.mayBeAbsent ||
    principal.concreteTypes.length < host.concreteTypes.length;

  const refuse = (what: string): undefined =>
    model.problems.report('invalidSharing', subject, `shares a row with ${principal.name}, so ${what}.`);
  const names = statedKeyColumns(model, guest);
  const renamed = keyOf(owner).some((part, position) => {
    const name =
      names?.[position] ?? (part.settings.isStated('name') ? part.settings.get('name') : undefined);
    return name !== undefined && name !== guest.keyColumns[position].column.name;
  });
  if (renamed || owner.keyConstraint || owner.settings.get('keyConstraint'))
    refuse("its key and the key's columns are named by that class alone");
  if (settings.isStated('onDelete') && settings.get('onDelete') !== 'cascade')
    refuse('it is always deleted with it. Remove onDelete');
  if (settings.isStated('constraint') || settings.isStated('index'))
    refuse('it has no constraint or index of its own to describe');
  if (isView(owner)) return;
  if (!settings.isStated('onDelete')) settings.delete('onDelete');
  settings.suggest('onDelete', 'cascade', 'tableSplitting');
}

function reportClash({ problems }: DraftModel, stranger: Store, host: Store): void {
  const { owner, name } = stranger;
  const other =
    host.owner === owner
      ? 'another of its own tables'
      : host.owner.name === owner.name
        ? 'another class of that name'
        : labelOf(host.owner);
  const entities =
    [stranger, host].every((store) => store.owner.kind === 'entity' && !store.split) &&
    owner.root !== host.owner.root;
  problems.report(
    'sharedTable',
    owner,
    `is stored in '${name}', and so is ${other}${entities ? ', with no relation between them stated' : ''}. ` +
      (entities
        ? 'Give one another @Table(name); or make one a @PartialOf(() => Other); or let one extend the other; ' +
          'or split the table, with a one-to-one reference whose foreign key is the key: @Key() @Reference(() => Other).'
        : 'Give each table a name of its own.'),
  );
}
