import type { Changed, Column, Constraint, SqlSpelling, TableChange } from '@keyweave/core/driver';
import { foldName } from '../schema';
import { usesAny } from './column-uses';
import { sameNames } from './table-reader';
import { allClauses, isVirtual, type Clause, type ColumnText, type TableText } from './table-text';
import { plainWords, sameName, tokenize } from './tokens';

/** The columns that go for good, unlike a computed one that is made again. */
export function removedColumns({ droppedColumns, addedColumns }: TableChange): string[] {
  return droppedColumns
    .map(({ name }) => name)
    .filter((name) => !addedColumns.some((added) => added.name === name));
}

function columnOf(text: TableText, name: string): ColumnText {
  return text.columns.find((column) => column.name === name)!;
}

function clauseOf(text: TableText, { kind, name }: Constraint): Clause | undefined {
  return allClauses(text).find((clause) => clause.kind === kind && clause.name === name);
}

function isAlike(left: Clause, right: Clause): boolean {
  if (left.kind !== right.kind) return false;
  if (left.kind === 'check') {
    const [mine, theirs] = [left, right].map(({ expression }) => plainWords(tokenize(expression)).join(' '));
    return left.name === right.name || mine === theirs;
  }
  const [mine, theirs] = [left, right].map(({ kind, columns }) =>
    kind === 'foreignKey' ? columns.map(foldName).sort() : columns,
  );
  return sameNames(mine, theirs) && sameName(left.principal ?? '', right.principal ?? '');
}

/** Takes from our own definition only what the change is about. */
function alterColumn(live: ColumnText, { before, after }: Changed<ColumnText>): ColumnText {
  const ofKind = ({ clauses }: ColumnText, kind: Clause['kind']): Clause[] =>
    clauses.filter((each) => each.kind === kind);
  let { clauses } = live;
  for (const kind of ['nullability', 'default', 'computed'] as const) {
    const [old, current] = [ofKind(before, kind), ofKind(after, kind)];
    if (old[0]?.text !== current[0]?.text)
      clauses = [...clauses.filter((each) => each.kind !== kind), ...current];
  }
  return { ...live, type: before.type === after.type ? live.type : after.type, clauses };
}

/** A computed column that is made again stays virtual if it was. */
function addedColumn(live: TableText, column: ColumnText): ColumnText {
  const old = live.columns.find(({ name }) => sameName(name, column.name));
  if (!old?.clauses.some(isVirtual)) return column;
  const clauses = column.clauses.map((clause) =>
    clause.kind === 'computed' ? { ...clause, text: clause.text.replace(/STORED$/, 'VIRTUAL') } : clause,
  );
  return { ...column, clauses };
}

/**
 * Makes a change to a table's live text, which may hold columns, collations and constraints of other people's.
 * `ours` is the text that we would write for the table before and after.
 */
export function editTable(
  live: TableText,
  ours: Changed<TableText>,
  change: TableChange,
  spelling: SqlSpelling,
): TableText {
  const find = (constraint: Constraint): Clause | undefined => {
    const expected = clauseOf(ours.before, constraint);
    // A unique index of the model may be a constraint of the live table.
    const unique = constraint.kind === 'index' && constraint.unique && !constraint.where;
    const alike = allClauses(live).filter((clause) =>
      unique
        ? clause.kind === 'alternateKey' && sameNames(clause.columns, constraint.columns) && !isOurs(clause)
        : expected && isAlike(clause, expected),
    );
    return alike.find(({ name }) => name === constraint.name) ?? alike.at(0);
  };
  const isOurs = (clause: Clause): boolean => ours.before.constraints.some((own) => isAlike(own, clause));

  const numbering = ({ before, after }: Changed<Column>): boolean => before.identity !== after.identity;
  const rekeyed =
    [...change.dropped, ...change.added].some(({ kind }) => kind === 'primaryKey') ||
    change.alteredColumns.some(numbering);
  const removed = removedColumns(change);
  const dropped = new Set(change.dropped.map(find));
  const names = new Map(change.renamed.map(({ before, after }) => [find(before), after.name]));
  const edit = (clauses: readonly Clause[]): Clause[] =>
    clauses.flatMap((clause) => {
      const orphaned =
        clause.kind === 'check'
          ? usesAny(clause.expression, removed)
          : clause.columns.some((column) => removed.some((name) => sameName(name, column)));
      if (dropped.has(clause) || orphaned || (rekeyed && clause.kind === 'primaryKey')) return [];
      const name = names.get(clause);
      return name === undefined
        ? clause
        : { ...clause, text: `CONSTRAINT ${spelling.quote(name)} ${clause.body}` };
    });
  const newKey = (clauses: readonly Clause[]): Clause[] =>
    clauses.filter(({ kind }) => rekeyed && kind === 'primaryKey');

  const kept = live.columns
    .filter((column) => !change.droppedColumns.some(({ name }) => sameName(name, column.name)))
    .map((column) => {
      const own = change.after.columns.find(({ name }) => sameName(name, column.name));
      const edited = { ...column, clauses: edit(column.clauses) };
      if (!own) return edited;
      const after = columnOf(ours.after, own.name);
      const altered = alterColumn(edited, { before: columnOf(ours.before, own.name) ?? after, after });
      const key = newKey(after.clauses);
      return key.length === 0
        ? altered
        : { ...altered, type: after.type, clauses: [...altered.clauses, ...key] };
    });
  const added = change.added.flatMap((constraint) =>
    constraint.kind === 'primaryKey' ? [] : (clauseOf(ours.after, constraint) ?? []),
  );
  return {
    columns: [
      ...kept,
      ...change.addedColumns.map(({ name }) => addedColumn(live, columnOf(ours.after, name))),
    ],
    constraints: [...newKey(ours.after.constraints), ...edit(live.constraints), ...added],
    options: live.options,
  };
}
