import { describeTable, sameTable, type Session, type Table, type TableModel } from '@keyweave/core/driver';
import { readList, readNames, readOptions } from '../definitions/arguments';
import { readTableName } from '../definitions/read-definitions';
import type { MigrationBuilder } from '../operations/migration';
import { unnamedColumns } from '../operations/unnamed-columns';
import { columnId, requireTable } from '../schema/tables';
import { readMove, type MovePart } from './read-moves';
import { StagedMove } from './staged-move';
import { perform, type Step, type StepWriter } from './step-writer';

type Arguments = Parameters<MigrationBuilder['moveRows']>;

/** Conditions that hold for a row of the table that none of the moves takes. */
function untaken(
  moves: readonly StagedMove[],
  table: Table,
  counts: (part: MovePart, move: StagedMove) => boolean,
): string[] {
  return moves.flatMap((staged) =>
    staged.move.from
      .filter((part) => part.table === table && counts(part, staged))
      .map((part) => `NOT ${staged.takes(part)}`),
  );
}

/** The model's own foreign keys have been dropped by now. One from outside it would take its rows along. */
function cascadeGuard(writer: StepWriter, table: Table, doomed: string): Step {
  const { sql, migrations } = writer;
  const run = async (session: Session): Promise<void> => {
    const live = await migrations.inspector.introspect(session, {
      schemas: table.schema ? [table.schema] : [],
    });
    const name = migrations.inspector.liveName(table, live);
    for (const other of live.tables) {
      for (const key of other.foreignKeys.filter(({ principal }) => sameTable(principal, name))) {
        const on = key.columns.map(
          (column, index) =>
            `d.${sql.quote(column)} = ${sql.tableName(table)}.${sql.quote(key.principalColumns[index])}`,
        );
        const query = `SELECT 1 FROM ${sql.tableName(table)} JOIN ${sql.tableName(other)} AS d ON ${on.join(' AND ')} WHERE ${doomed}`;
        const message = `${describeTable(other)} references rows that leave ${describeTable(table)}. Drop its foreign key ${key.name} first.`;
        await perform(session, writer.guard(query, message));
      }
    }
  };
  return { kind: 'guard', sql: '', run };
}

/** One step is one transaction even where DDL has none, so a resumed run never writes back an old copy. */
function together(steps: readonly Step[]): Step {
  const run = async (session: Session): Promise<void> => {
    for (const step of steps) await perform(session, step);
  };
  return { sql: steps.flatMap(({ sql }) => sql || []).join(';\n'), run };
}

export interface MoveSteps {
  readonly steps: Step[];
  /** The tables that rows or values come from. */
  readonly sources: readonly Table[];
  /** Those of the guards that can run ahead, while the database still has this schema. */
  readonly guardsAt: (earlier: TableModel) => Step[];
  /** By `columnId`: the columns of the exhausted tables that the move was written without. */
  readonly unforeseen: readonly string[];
}

export function moveSteps(
  writer: StepWriter,
  schema: TableModel,
  ...[definitions, options = {}]: Arguments
): MoveSteps {
  const { sql, migrations } = writer;
  const moves = readList(definitions, 'The moves').map(
    (definition, index) =>
      new StagedMove(writer, readMove(schema, definition), `keyweave_moving_${index + 1}`),
  );
  const { exhaustive, omit } = readOptions(options, 'The options of moveRows', ['exhaustive', 'omit']);
  const omitted = readList(omit, 'The option omit').flatMap((each) => {
    const { table, columns } = readOptions(each, 'An entry of omit', ['table', 'columns']);
    return readNames(columns, 'The columns to omit').map((name) => columnId(readTableName(table), name));
  });
  const unforeseenIn = (table: Table): string[] =>
    unnamedColumns(definitions, table)
      .map(({ name }) => columnId(table, name))
      .filter((id) => !omitted.includes(id));
  const guardsAt = (tables: TableModel): Step[] =>
    moves.flatMap((staged) => staged.leavingGuards(tables, unforeseenIn));
  if (moves.length === 0) return { steps: [], sources: [], guardsAt, unforeseen: [] };
  const stages = moves.map(({ stage }) => stage);
  const [sources, targets] = (['from', 'to'] as const).map((side) =>
    moves.flatMap((staged) => staged.move[side].map((part) => ({ staged, part }))),
  );
  const tablesOf = (parts: typeof sources): Table[] => [...new Set(parts.map(({ part }) => part.table))];

  const drained = readList(exhaustive, 'The option exhaustive').map((reference) =>
    requireTable(schema, readTableName(reference)),
  );
  const strayGuards = drained.map((table) => {
    const conditions = untaken(moves, table, ({ row }) => row !== 'guest');
    return writer.guard(
      `SELECT 1 FROM ${sql.tableName(table)} WHERE ${conditions.join(' AND ') || '1 = 1'}`,
      `${describeTable(table)} has rows that belong to no class, and they would not be carried over. Mend or delete them first.`,
    );
  });
  const deletions = sources
    .filter(({ part }) => part.delete)
    .map(({ staged, part }) => {
      // A guest may stay on in the row that its host leaves.
      const stays = ({ row }: MovePart, { move }: StagedMove): boolean =>
        row === 'guest' && move.to.some(({ table }) => table === part.table);
      return {
        table: part.table,
        where: [staged.takes(part), ...untaken(moves, part.table, stays)].join(' AND '),
      };
    });
  const hostsFirst = targets.toSorted(
    (left, right) => Number(left.part.row === 'guest') - Number(right.part.row === 'guest'),
  );
  const carrying = together([
    ...migrations.editor.blockWriters(tablesOf([...sources, ...targets])),
    ...moves.flatMap((staged) => staged.guards()),
    ...guardsAt(schema),
    ...moves.map((staged) => staged.collect()),
    ...strayGuards,
    ...deletions.map(({ table, where }) => cascadeGuard(writer, table, where)),
    ...hostsFirst.flatMap(({ staged, part }) => staged.write(part)),
    ...sources.flatMap(({ staged, part }) => staged.clear(part)),
    ...deletions.map(({ table, where }) => ({ sql: `DELETE FROM ${sql.tableName(table)} WHERE ${where}` })),
  ]);
  const steps = [
    ...migrations.editor.change({ created: stages, dropped: [], altered: [] }),
    carrying,
    ...migrations.editor.change({ created: [], dropped: stages, altered: [] }),
    ...tablesOf(targets).flatMap((table) => writer.passGivenNumbers(schema, table)),
  ];
  const carried = sources.filter(({ staged }) => staged.move.to.length > 0);
  const unforeseen = tablesOf(sources)
    .filter((table) => drained.includes(table))
    .flatMap(unforeseenIn);
  return { steps, sources: [...drained, ...tablesOf(carried)], guardsAt, unforeseen };
}
