import { KeyweaveError } from '../../errors/errors';
import { type Lambda, recordLambda } from '../../expressions/record';
import type { RowExpression } from '../../model/row-expression';
import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { findOwned, isView, wholeTypes } from '../draft-types';
import { isRequiredWithin } from '../properties/generation';
import type { PredicateRule } from '../setting-types';
import { bindLambda } from './bind-lambda';
import type { DraftColumn } from './draft-table';
import { columnIn } from './fragments';
import { type Placement, placementsOf, rowsOf } from './placement';
import { allOf, columnOf, onlyFor, operation } from './row-expressions';

/** A lambda that is known to bind. */
export interface Condition {
  readonly properties: readonly DraftProperty[];
  in(placement: Placement): RowExpression;
}

/** `what` names the check or index, as in "the check 'positive'". */
export function conditionOf(
  model: DraftModel,
  type: DraftType,
  what: string,
  lambda: Lambda,
  scope: string,
): Condition | undefined {
  try {
    const recorded = recordLambda(lambda, { subject: 'in it' });
    const properties = new Set<DraftProperty>();
    const note = (property: DraftProperty): RowExpression => {
      properties.add(property);
      return { kind: 'column', name: property.name };
    };
    bindLambda(recorded, { type, scope, columnOf: note });
    return {
      properties: [...properties],
      in: ({ fragments }) =>
        bindLambda(recorded, {
          type,
          scope,
          columnOf: (property) => columnOf(columnIn(fragments[0], property) as DraftColumn),
        }),
    };
  } catch (error) {
    // A navigation that was refused is reported already, and would be called unknown here.
    const unrelated = [...type.navigations.values()].some(({ kind, narrows }) => !kind && !narrows);
    if (unrelated || (error instanceof KeyweaveError && error.code === 'alreadyReported')) return undefined;
    const reason = error instanceof KeyweaveError ? error.message : `it threw ${String(error)}.`;
    return model.problems.report('invalidExpression', type, `cannot have ${what}: ${reason}`);
  }
}

/** Where a check or index goes, or undefined once a problem is reported. */
export function placeConstraint(
  model: DraftModel,
  type: DraftType,
  what: string,
  properties: readonly DraftProperty[],
): Placement[] | undefined {
  const placements = isView(type) ? 'view' : placementsOf(type, properties);
  if (typeof placements !== 'string') return placements;
  const reasons = {
    view: 'it is a view. Put that on the tables that the view reads.',
    apart: 'its properties are in different tables. Keep them in one.',
    inJson:
      'one of its properties is kept in a JSON column. Give that a column of its own with @Column({ name }).',
  };
  return model.problems.report('invalidConstraint', type, `cannot have ${what}: ${reasons[placements]}`);
}

export function refuseUntold(
  { problems }: DraftModel,
  type: DraftType,
  what: string,
  { table, store }: Placement,
): undefined {
  return problems.report(
    'invalidConstraint',
    type,
    `cannot have ${what}: '${table.name}' also holds rows of other classes, and has no discriminator to tell them apart. ` +
      `Move it to ${store.owner.name}, or use properties that are in a table of this class's own.`,
  );
}

export function addChecks(model: DraftModel): void {
  for (const type of wholeTypes(model)) for (const rule of type.rules.checks) addCheck(model, type, rule);
}

function addCheck(
  model: DraftModel,
  type: DraftType,
  { name, predicate, scope, source }: PredicateRule,
): void {
  const what = `the check '${name}'`;
  const condition = conditionOf(model, type, what, predicate, scope);
  if (!condition) return;
  // The check of an owned class holds only while the value is there.
  const owned = findOwned(type, scope.slice(0, -1));
  let optional = owned;
  while (optional && !optional.nullable && !optional.split) optional = optional.owner;
  const witness = optional?.split
    ? undefined
    : optional?.properties.find((member) => isRequiredWithin(member, optional));
  const properties = [...(witness ? [witness] : []), ...condition.properties];
  for (const placement of placeConstraint(model, type, what, properties) ?? []) {
    const rows = rowsOf(placement.store, placement.fragments);
    if (rows === 'unknown') return refuseUntold(model, type, what, placement);
    const present = witness && operation('isNotNull', columnOf(placement.columns[0]));
    const given = { name: scope.replaceAll('.', '_') + name, source };
    placement.table.checks.push({
      name,
      given,
      subject: type,
      predicate: onlyFor(allOf([rows, present]), condition.in(placement)),
    });
  }
}
