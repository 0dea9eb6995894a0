import { QueryError } from '../../errors/errors';
import type { LambdaNode } from '../../expressions/expression-node';
import { recordLambda } from '../../expressions/record';
import { type EntityType, type Filter, isSubtype } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { cached, ensure } from '../../values/collections';
import type { QueryScope } from '../query-host';
import { bindPredicate } from './bind';
import { entity, type EntityRow, NO_VARIABLES } from './bound';
import type { Planning } from './context';

const filtersOf = cached((type: EntityType): readonly Filter[] => {
  const all = new Set([type, ...type.concreteTypes].flatMap(({ filters }) => filters));
  return [...all].filter(({ declaringType }) => declaringType.root === type.root);
});

/** What the model's filters ask of a row. One declared on a subtype lets the other types through. */
export function visibility(row: EntityRow): tree.Expression {
  const { ignored, planning } = row.context;
  if (ignored === 'all') return tree.TRUE;
  const applicable = filtersOf(row.type).filter(
    (filter) => !ignored.has(filter.name) && !planning.activeFilters.includes(filter),
  );
  return tree.and(
    applicable.map((filter) => {
      const { declaringType: type } = filter;
      if (isSubtype(row.type, type)) return bindFilter(filter, row);
      return tree.or([tree.isNotTrue(row.is(type)), bindFilter(filter, { ...row, type })]);
    }),
  );
}

function bindFilter(filter: Filter, row: EntityRow): tree.Expression {
  const { context } = row;
  const { planning } = context;
  const lambda = lambdaOf(filter, planning);
  planning.activeFilters.push(filter);
  try {
    return bindPredicate(lambda, [entity(row)], { context, variables: NO_VARIABLES });
  } finally {
    planning.activeFilters.pop();
  }
}

function lambdaOf(filter: Filter, { parameters, scope }: Planning): LambdaNode {
  if (!parameters) return recordFilter(filter, scope.filterValues);
  return ensure(parameters.filters, filter, () => {
    const lambda = recordFilter(filter, scope.filterValues);
    return { lambda, shape: parameters.shapeOf(lambda) };
  }).lambda;
}

export function recordFilter(
  { name, declaringType, predicate }: Filter,
  values: QueryScope['filterValues'],
): LambdaNode {
  const subject = `The filter '${name}' of ${declaringType.name}`;
  return recordLambda(predicate, { subject, extra: [demanding(values, subject)] });
}

function demanding(values: Readonly<Record<string, unknown>>, subject: string): object {
  return new Proxy(
    {},
    {
      get(_target: object, name: string | symbol): unknown {
        if (typeof name === 'symbol') return undefined;
        const value = values[name];
        if (value !== undefined) return value;
        throw new QueryError(
          'missingFilterValue',
          `${subject} needs the value '${name}'. Pass it in new DbContext(database, { values }), or call ignoreFilters().`,
        );
      },
      has: (_target: object, name: string | symbol): boolean => name in values,
    },
  );
}
