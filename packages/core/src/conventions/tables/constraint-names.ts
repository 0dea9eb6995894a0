import type { DraftModel } from '../draft';
import { groupBy } from '../../values/collections';
import { shorten, withHash } from '../naming';
import { labelOf } from '../problems';
import {
  type DraftCheck,
  type DraftForeignKey,
  type DraftIndex,
  type DraftKey,
  type DraftTable,
  namesOf,
} from './draft-table';

type AnyConstraint = DraftKey & Partial<DraftIndex & DraftForeignKey>;

interface Named {
  readonly table: DraftTable;
  readonly constraint: AnyConstraint | DraftCheck;
}

/** Some database wants each kind of name to be unique in the whole schema, so they are so everywhere. */
export function nameConstraints(model: DraftModel): void {
  nameAll(model, (table) => [table.primaryKey, ...table.alternateKeys, ...table.indexes]);
  nameAll(model, (table) => table.foreignKeys);
  nameAll(model, (table) => table.checks);
}

function nameAll(
  model: DraftModel,
  constraintsOf: (table: DraftTable) => readonly (DraftKey | DraftCheck | undefined)[],
): void {
  const all = model.tables.flatMap((table) =>
    constraintsOf(table).flatMap((constraint) => (constraint ? [{ table, constraint }] : [])),
  );
  propose(all);
  const byName = groupBy(all, ({ table, constraint }) =>
    JSON.stringify([table.schema, constraint.name]).toLowerCase(),
  );
  for (const rivals of byName.values()) if (rivals.length > 1) separate(model, rivals);
}

function propose(all: readonly Named[]): void {
  const byAnnotation = groupBy(all, ({ constraint }) => constraint.given?.source);
  for (const { table, constraint } of all) {
    const { given } = constraint;
    // One annotation reaches several tables through TPC, a base class, an owned class or named sets.
    const repeated =
      given &&
      byAnnotation
        .get(given.source)
        ?.some((other) => other.table !== table && other.constraint.given?.name === given.name);
    constraint.name =
      given && !repeated ? given.name : shorten(given ? `${given.name}_${table.name}` : constraint.name);
  }
}

function separate({ problems }: DraftModel, rivals: readonly Named[]): void {
  const [first, ...others] = rivals.map(({ constraint }) => constraint).filter(({ given }) => given);
  for (const { subject, name } of others) {
    problems.report(
      'duplicateName',
      subject,
      `has a constraint or index named '${name}', and so has ${labelOf(first.subject)}. Give each its own name.`,
    );
  }
  for (const { table, constraint } of rivals) {
    if (!constraint.given) constraint.name = withHash(constraint.name, identityOf(table, constraint));
  }
}

/** Depends on nothing but the constraint, so the order of the classes cannot change a name. */
function identityOf(table: DraftTable, constraint: Named['constraint']): string {
  const parts =
    'predicate' in constraint
      ? [constraint.predicate]
      : [
          namesOf(constraint.columns),
          constraint.where,
          constraint.principal?.name,
          namesOf(constraint.principalColumns ?? []),
        ];
  return JSON.stringify([table.name, ...parts], (_name, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
}
