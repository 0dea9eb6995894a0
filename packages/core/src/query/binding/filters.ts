import { QueryError } from '../../errors/errors';
import { recordLambda } from '../../expressions/record';
import { type EntityType, type Filter, isSubtype } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { memoize } from '../memoize';
import { bindPredicate } from './bind';
import { entity, type EntityRow, NO_VARIABLES } from './bound';

const filtersOf = memoize((type: EntityType): readonly Filter[] => {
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
  const subject = `The filter '${filter.name}' of ${filter.declaringType.name}`;
  const lambda = recordLambda(filter.predicate, {
    subject,
    extra: [demanding(planning.scope.filterValues, subject)],
  });
  planning.filtered = true;
  planning.activeFilters.push(filter);
  try {
    return bindPredicate(lambda, [entity(row)], { context, variables: NO_VARIABLES });
  } finally {
    planning.activeFilters.pop();
  }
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
