import type { QueryScope } from '../query/query-host';
import type { Session } from '../sql/driver';
import type { Change } from '../tracking/changes/change';
import type { ChangeSet } from '../tracking/changes/change-set';
import { validateChanges } from '../tracking/changes/validate-changes';
import { explainConstraint } from './execution/explain-constraint';
import { probeOptionalRows, readBack, revealBlindRows } from './execution/read-rows';
import { reserveKeys } from './execution/reserve-keys';
import { runSteps } from './execution/run-steps';
import { chooseSpares } from './execution/spare-values';
import { requireVacantRows } from './execution/vacant-rows';
import { planWrites } from './plan/plan-writes';
import type { RowWrite } from './plan/row-write';
import { checkUnenforced } from './reading/unenforced-constraints';
import { reachUnloadedDependents } from './reading/unloaded-dependents';
import { completeUnread, guardByFilters } from './reading/unread-entities';
import { buildRows } from './rows/build-rows';

export interface Written {
  readonly changes: readonly Change[];
  readonly rows: readonly RowWrite[];
}

/** Writes validated changes inside a transaction. The objects and the tracker stay as they are. */
export async function writeChanges(
  scope: QueryScope,
  session: Session,
  changeSet: ChangeSet,
  commitsLater: boolean,
): Promise<Written> {
  const { model, dialect } = scope;
  const { writer } = dialect;
  const completed = await completeUnread(scope, session, changeSet);
  const deletes = changeSet.unlinks.length > 0 || changeSet.stored.some(({ action }) => action === 'delete');
  if (deletes) await reachUnloadedDependents(scope, session, changeSet);
  // The rules may have reached further entities that are known only by key.
  while (deletes && (await completeUnread(scope, session, changeSet)))
    await reachUnloadedDependents(scope, session, changeSet);
  if (deletes || completed) validateChanges(changeSet);
  await guardByFilters(scope, session, changeSet);

  // A copy, since the change set grows as the objects are fixed up afterwards.
  const changes = changeSet.changes.filter(({ isWritten }) => isWritten);
  const rows = buildRows(model, changes);
  await probeOptionalRows(writer, session, rows);
  await requireVacantRows(model, writer, session, changeSet, rows);
  await revealBlindRows(writer, session, rows);
  const plan = planWrites(rows, writer.capabilities);
  await reserveKeys(model, writer, session, plan.turns);
  await chooseSpares(writer, session, plan.spares, rows);
  try {
    await runSteps(writer, session, plan.steps, commitsLater);
  } catch (error) {
    throw explainConstraint(model, error, rows);
  }
  await checkUnenforced(scope, session, changeSet, changes);
  await readBack(model, writer, session, changeSet);
  return { changes, rows };
}
