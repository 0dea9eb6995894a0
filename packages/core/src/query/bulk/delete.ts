import { QueryError } from '../../errors/errors';
import type { EntityType } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import type { Branch } from '../binding/layout';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import { Outputs } from '../reading/outputs';
import { contextFor } from '../reading/plan';
import { storedReader } from '../reading/stored-reader';
import { isRelational } from '../stored-lookup';
import {
  type BulkOptions,
  execute,
  lockOf,
  lockRows,
  openLocked,
  openTarget,
  statementsFor,
  targetType,
} from './targets';

export async function executeDelete(
  host: QueryHost,
  definition: QueryDefinition,
  options?: BulkOptions,
): Promise<number> {
  const type = targetType(host, definition, 'executeDelete', options);
  if (type.partialOf) {
    throw new QueryError(
      'readOnly',
      `${type.name} is a partial class, which is never deleted. Delete through ${type.partialOf.name}.`,
    );
  }
  const statements = statementsFor(type, (branch) => deleteOf(host, definition, branch));
  if (statements) return execute(host, statements);

  const relation = openLocked(host, definition);
  const outputs = new Outputs(host.dialect.wire);
  const read = storedReader(outputs, relation.row('executeDelete()'), isRelational);
  return host.atomically(async (session) => {
    const rows = await lockRows(session, relation, outputs, lockOf(definition));
    await host.deleteStored(session, rows.map(read));
    return rows.length;
  });
}

function deleteOf(host: QueryHost, definition: QueryDefinition, branch: Branch): tree.Delete | undefined {
  if (!branch.types.every(goesAlone)) return undefined;
  const { table } = branch.main;
  const target = openTarget(contextFor(host, definition), definition, branch, table);
  if (!target || target.relation.frame.joins.length > 0) return undefined;
  return { kind: 'delete', table, alias: target.alias, where: tree.and(target.relation.frame.conditions) };
}

/** It is one row, whose deletion changes no other and need not wait for that of another of its kind. */
function goesAlone({ fragments, referencedBy, root }: EntityType): boolean {
  return (
    fragments.length === 1 &&
    fragments[0].row === 'required' &&
    referencedBy.every(
      ({ onDelete, enforcedBy, dependent }) =>
        onDelete === 'restrict' && enforcedBy !== 'save' && dependent.root !== root,
    )
  );
}
