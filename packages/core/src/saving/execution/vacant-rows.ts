import { ConstraintError } from '../../errors/errors';
import type { Model } from '../../model/entity-model';
import type { Session } from '../../sql/driver';
import type { RowWriter } from '../../sql/row-writer';
import { type Cell, type CellToken, tokenAt } from '../../tracking/changes/cell';
import type { ChangeSet } from '../../tracking/changes/change-set';
import { groupBy } from '../../values/collections';
import { NO_PLACES, type RowWrite, union } from '../plan/row-write';
import { type FragmentLayout, fragmentLayoutsOf } from '../rows/fragment-layout';
import { matchOf } from './stale-rows';

/**
 * A new entity that shares a stored row arrives by an UPDATE, which no constraint would keep from
 * overwriting the one that is there. This refuses it as a table of its own would.
 */
export async function requireVacantRows(
  model: Model,
  writer: RowWriter,
  session: Session,
  changeSet: ChangeSet,
  rows: readonly RowWrite[],
): Promise<void> {
  const guests = changeSet
    .ofTypes(({ fragments }) => fragments.at(0)?.row === 'guest')
    .filter(({ action }) => action === 'insert' || action === 'delete');
  for (const members of groupBy(guests, ({ type }) => type.root).values()) {
    const [part] = fragmentLayoutsOf(model, members[0].type);
    const { layout, fragment } = part;
    const keyOf = (cells: readonly Cell[]): CellToken | undefined =>
      tokenAt(
        cells,
        part.key.map(({ index }) => index),
      );
    const wanted = new Set(
      members.filter(({ action }) => action === 'insert').map(({ after }) => keyOf(after)),
    );
    for (const { action, before } of members) if (action === 'delete') wanted.delete(keyOf(before));
    const hosts = rows.filter(
      (row) =>
        row.layout === layout &&
        row.action === 'update' &&
        // A row that replaces another starts empty.
        row.repointed !== layout.key &&
        wanted.has(
          tokenAt(
            row.before,
            part.key.map(({ place }) => place),
          ),
        ),
    );
    if (hosts.length === 0) continue;

    const count = async (tokens: readonly number[]): Promise<number> => {
      const match = matchOf(hosts, tokens);
      return (await writer.find(session, { ...match, select: match.key, lock: true })).length;
    };
    if (fragment.presence) {
      const presence = [layout.placeOf(fragment.presence.name)];
      for (const row of hosts) {
        // The update checks it again, against a rival that arrives in between.
        row.before[presence[0]] = null;
        row.tokens = union(row.tokens, presence);
      }
      if ((await count(presence)) === hosts.length) continue;
    }
    throw refusal(members[0].type.root.name, part, (await count(NO_PLACES)) < hosts.length);
  }
}

function refusal(name: string, { layout }: FragmentLayout, isMissing: boolean): ConstraintError {
  const table = layout.table.name;
  const [kind, reason] = isMissing
    ? (['foreignKey', 'that does not exist. Point it at a stored entity, or add the two together'] as const)
    : ([
        'unique',
        'that already holds one. To replace that one, include it first, or remove it in the same save',
      ] as const);
  return new ConstraintError(kind, `A new ${name} belongs in a row of '${table}' ${reason}.`, { table });
}
