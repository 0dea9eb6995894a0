import type { EntityType, Filter } from '../../model/entity-model';
import type { SlotValue } from '../../sql/query-dialect';
import { Context, Planning } from '../binding/context';
import { recordFilter } from '../binding/filters';
import { Parameters, type SlotSource } from '../binding/parameters';
import type { QueryDefinition } from '../definition';
import { cached } from '../../values/collections';
import type { QueryScope } from '../query-host';
import type { Plan } from './plan';

const MOST_PLANS_A_TYPE = 500;

interface CachedPlan {
  readonly plan: Plan;
  readonly filters: readonly (readonly [Filter, shape: string])[];
  readonly sources: readonly SlotSource[];
  /** The values that have no slot, and so must be the same again. */
  readonly fixed: readonly (readonly [place: number, value: unknown])[];
}

const plansOf = cached((_type: EntityType) => new Map<string, CachedPlan>());

/** Builds a plan, or gives this query's values to the one that was built for this purpose from a query of the same shape. */
export function planFor(
  scope: QueryScope,
  definition: QueryDefinition,
  purpose: string,
  build: (context: Context) => Plan,
): Plan {
  const { type, ignored } = definition;
  const plans = plansOf(type);
  const firstSlot = Math.max(1, type.key.length);
  let parameters = new Parameters(firstSlot);
  const key = keyOf(definition, purpose, parameters);
  if (!parameters.reusable) return build(new Context(new Planning(scope), ignored));

  const cached = plans.get(key);
  if (cached) {
    const slots = fits(scope, cached, parameters) && slotsOf(cached.sources, parameters);
    if (slots) return withSlots(cached.plan, slots);
    keyOf(definition, purpose, (parameters = new Parameters(firstSlot)));
  }

  const planning = new Planning(scope, parameters);
  const plan = build(new Context(planning, ignored));
  planning.release();
  const { values, sources, filters, reusable } = parameters;
  const fixed = [...values.entries()].filter(([place]) => !sources.some((source) => source.place === place));
  if (reusable && fixed.every(([, value]) => typeof value !== 'object' || value === null)) {
    if (plans.size >= MOST_PLANS_A_TYPE) plans.clear();
    plans.set(key, {
      plan,
      sources,
      fixed,
      filters: [...filters].map(([filter, { shape }]) => [filter, shape]),
    });
  }
  return withSlots(plan, slotsOf(sources, parameters) as SlotValue[]);
}

function keyOf(
  { steps, ignored, from, lock }: QueryDefinition,
  purpose: string,
  parameters: Parameters,
): string {
  let key = purpose;
  if (ignored === 'all' || ignored.size > 0)
    key += JSON.stringify(ignored === 'all' ? ignored : [...ignored]);
  if (lock) key += JSON.stringify(lock);
  if (from) key += parameters.shapeOf(from);
  return steps.length === 0 ? key : `${key};${parameters.shapeOfSteps(steps)}`;
}

/** A filter's lambda runs for every query, since it may read the context's values or the clock. */
function fits({ filterValues }: QueryScope, { filters, fixed }: CachedPlan, parameters: Parameters): boolean {
  for (const [filter, shape] of filters) {
    if (parameters.shapeOf(recordFilter(filter, filterValues)) !== shape) return false;
  }
  return parameters.reusable && fixed.every(([place, value]) => Object.is(parameters.values[place], value));
}

function slotsOf(sources: readonly SlotSource[], { values, firstSlot }: Parameters): SlotValue[] | undefined {
  const slots = new Array<SlotValue>(firstSlot);
  for (const { place, convert } of sources) {
    const value = convert(values[place]);
    if (value === undefined) return undefined;
    slots.push(value);
  }
  return slots;
}

function withSlots({ template, read, rereads }: Plan, slots: SlotValue[]): Plan {
  return { template, read, rereads, slots };
}
