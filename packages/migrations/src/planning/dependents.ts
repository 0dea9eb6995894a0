import {
  constraintsOf,
  type Changed,
  type Column,
  type Constraint,
  type ForeignKey,
  type SchemaChange,
  type SchemaEditor,
  type TableChange,
} from '@keyweave/core/driver';
import { sameData } from '../schema/plain-data';
import { columnsOf, conditionOf, findColumn, findTable, reads } from '../schema/tables';

function changesType({ before, after }: Changed<Column>): boolean {
  return !sameData(before.type, after.type);
}

function changesMeaning({ before: { type: before }, after: { type: after } }: Changed<Column>): boolean {
  return before.kind !== after.kind || before.scale !== after.scale || before.dbType !== after.dbType;
}

/** Drops and adds again those of the constraints that stay, and that are in the way. */
function remaking(change: TableChange, inTheWay: (constraint: Constraint) => boolean): TableChange {
  const listed = [...change.dropped, ...change.renamed.map(({ before }) => before)];
  const staying = constraintsOf(change.before).filter(
    (each) => inTheWay(each) && !listed.some(({ kind, name }) => kind === each.kind && name === each.name),
  );
  const renamed = change.renamed.filter(({ before }) => inTheWay(before));
  return {
    ...change,
    dropped: [...change.dropped, ...staying, ...renamed.map(({ before }) => before)],
    added: [...change.added, ...staying, ...renamed.map(({ after }) => after)],
    renamed: change.renamed.filter((each) => !renamed.includes(each)),
  };
}

/** A computed column and a condition were parsed for the types that their columns had. */
function withExpressionsRemade(change: TableChange): TableChange {
  const retyped = change.alteredColumns.filter(changesType);
  const remade = change.after.columns.flatMap((after) => {
    const before = findColumn(change.before, after.name);
    if (!before || after.computedSql === undefined) return [];
    const outdated =
      before.computedSql !== after.computedSql ||
      changesType({ before, after }) ||
      retyped.some((other) => reads(after.computedSql, other.after.name));
    return outdated ? [{ before, after }] : [];
  });
  const isRemade = (name: string): boolean => remade.some(({ after }) => after.name === name);
  const reread = [...retyped.filter(changesMeaning), ...remade];
  const computed = (column: Column): number => Number(column.computedSql !== undefined);
  const columns = {
    droppedColumns: [...change.droppedColumns, ...remade.map(({ before }) => before)].sort(
      (left, right) => computed(right) - computed(left),
    ),
    addedColumns: [...change.addedColumns, ...remade.map(({ after }) => after)].sort(
      (left, right) => computed(left) - computed(right),
    ),
    alteredColumns: change.alteredColumns.filter(({ after }) => !isRemade(after.name)),
  };
  return remaking(
    { ...change, ...columns },
    (constraint) =>
      columnsOf(constraint).some(isRemade) ||
      reread.some(({ after }) => reads(conditionOf(constraint), after.name)),
  );
}

/** Adds to a change what has to step aside for it. */
export function withDependents(
  change: SchemaChange,
  allowed: SchemaEditor['foreignKeysAllow'],
): SchemaChange {
  const altered = change.altered.map(withExpressionsRemade);
  if (allowed === 'anything') return { ...change, altered };

  const ends = altered.map((each) => ({ ...each.before, change: each }));
  const disturbs = (end: TableChange | undefined, columns: readonly string[], indexed: boolean): boolean =>
    end !== undefined &&
    (end.droppedColumns.some(({ name }) => columns.includes(name)) ||
      end.alteredColumns.some(
        (each) => columns.includes(each.after.name) && (allowed === 'nothing' || changesType(each)),
      ) ||
      (indexed &&
        end.dropped.some(
          (gone) => gone.kind !== 'check' && gone.kind !== 'foreignKey' && columns.includes(gone.columns[0]),
        )));
  const isDisturbed = (own: TableChange, key: ForeignKey): boolean =>
    disturbs(own, key.columns, allowed === 'nothing') ||
    disturbs(findTable(ends, key.principal)?.change, key.principalColumns, true);
  return {
    ...change,
    altered: altered.map((own) =>
      remaking(own, (each) => each.kind === 'foreignKey' && isDisturbed(own, each)),
    ),
  };
}
