import type { DraftModel, DraftProperty, DraftRelationship, DraftType } from '../draft';
import { addHiddenProperty, keyOf, propertiesOf } from '../draft-types';
import { distinct } from '../lists';
import { isVersion } from '../properties/generation';
import { use } from './columns';
import type { DraftColumn, DraftFragment, Store } from './draft-table';

/** One row version guards all the entities that share a row: those that do not declare it get a hidden one. */
export function shareRowVersions(model: DraftModel): void {
  let pending = model.stores.filter((store) => store.sharing);
  // A version spreads one step a round, along a chain of guests.
  for (let count = Infinity; pending.length < count;) {
    count = pending.length;
    pending = pending.filter((guest) => !share(model, guest, guest.sharing as DraftRelationship));
  }
  for (const { sharing } of pending) {
    const below = [sharing?.principal, sharing?.dependent]
      .flatMap((type) => type?.concreteTypes ?? [])
      .find(versionOf);
    if (sharing && below)
      refuse(
        model,
        sharing,
        `${below.name} has a row version that its base lacks. Move it up to the class that shares the row`,
      );
  }
}

function versionOf(type: DraftType): DraftProperty | undefined {
  return propertiesOf(type).find(isVersion);
}

function holders(type: DraftType, version: DraftProperty): DraftFragment[] {
  return type.concreteTypes.flatMap(({ fragments }) =>
    fragments.filter(({ mappings }) => mappings.has(version)),
  );
}

function refuse({ problems }: DraftModel, { subject, principal }: DraftRelationship, reason: string): true {
  problems.report(
    'invalidSharing',
    subject,
    `shares a row with ${principal.name}, which one row version must guard, but ${reason}.`,
  );
  return true;
}

/** False while neither side has a version. */
function share(model: DraftModel, guest: Store, relationship: DraftRelationship): boolean {
  const { principal, dependent, foreignKey } = relationship;
  const found = [principal, dependent].flatMap((type) => {
    const version = versionOf(type);
    return version ? [{ type, version, fragments: holders(type, version) }] : [];
  });
  if (found.length === 0) return false;
  const columns = distinct(
    found.flatMap(({ version, fragments }) => fragments.map(({ mappings }) => mappings.get(version)?.column)),
  );
  if (columns.length > 1)
    return refuse(model, relationship, 'they have one each. Give both the same column, or keep only one');
  if (found.length === 2 || columns.length === 0) return true;

  const [
    {
      type,
      version,
      fragments: [source],
    },
  ] = found;
  const lacking = type === principal ? dependent : principal;
  if (lacking === principal && source.table !== guest.table)
    return refuse(model, relationship, `its own is not in '${guest.name}'. Keep it there`);
  if (lacking.concreteTypes.some(versionOf))
    return refuse(model, relationship, `a subclass of ${lacking.name} has another. Remove that`);

  const hidden = addHiddenProperty(lacking, version.name, version.settings);
  Object.assign(hidden, { codec: version.codec, default: version.default });
  for (const concrete of lacking.concreteTypes) {
    let fragment = concrete.fragments.find(({ table }) => table === source.table);
    if (!fragment) {
      // The host keeps its version in another of its tables, which the guest then visits for that column alone.
      const keyColumns = keyOf(dependent).map((part) => source.keyColumns[foreignKey.indexOf(part)]);
      const store: Store = {
        ...guest,
        table: source.table,
        keyColumns,
        mayBeAbsent: true,
        discriminator: undefined,
      };
      concrete.fragments.push(
        (fragment = {
          type: concrete,
          store,
          table: source.table,
          row: 'guest',
          keyColumns,
          mappings: new Map(),
        }),
      );
    }
    use(fragment, hidden, columns[0] as DraftColumn);
  }
  return true;
}
