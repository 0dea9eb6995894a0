import { QueryError } from '../../errors/errors';
import type { CallNode } from '../../expressions/expression-node';
import * as tree from '../../sql/tree';
import type { QueryDefinition, Step } from '../definition';
import { limitExceeded, MAX_NESTED_QUERIES, MAX_SUBQUERIES, nestedTooDeep } from '../limits';
import { bind, bindLambda, bindPredicate } from './bind';
import {
  type Bound,
  type Collection,
  type Group,
  labelOf,
  type Scalar,
  type Scope,
  valuesOf,
  type Variables,
} from './bound';
import type { SourceOptions } from './branch-row';
import { allEqual, Frame } from './frame';
import { hopOf, openHop } from './hop';
import { unknownOperator } from './members';
import { objectEquality } from './object-operators';
import { asScalar, codecOf, condition, isFreeJson, scalar } from './operands';
import { Relation } from './relation';
import { equality } from './scalar-operators';
import { applyStep, narrowestType, openRoot } from './steps';

const SHAPING = new Set(['where', 'orderBy', 'thenBy', 'skip', 'take', 'distinct', 'ofType', 'select']);
const AGGREGATES = new Set(['count', 'any', 'all', 'sum', 'avg', 'min', 'max']);

export function isCollectionOperator(operator: string): boolean {
  return SHAPING.has(operator) || AGGREGATES.has(operator) || operator === 'first';
}

export function queryCollection(definition: QueryDefinition, { context, variables }: Scope): Collection {
  if (!context.planning.scope.model.entityTypes.includes(definition.type) || definition.lock) {
    throw new QueryError(
      'invalidQuery',
      `A query of ${definition.type.name} inside another must be of the same database, and take no lock.`,
    );
  }
  return {
    kind: 'collection',
    context: context.ignoring(definition.ignored),
    origin: { kind: 'query', definition },
    steps: definition.steps.map((step) => ({ step, variables })),
  };
}

export interface CollectionOptions extends Pick<SourceOptions, 'locking'> {
  /** How the collection's lambdas reach a value of the query around it. */
  readonly reach: (relation: Relation) => (outer: Bound) => Bound;
  /** Called before any step, while the partition is still a table's columns. */
  readonly opened?: (relation: Relation) => void;
}

/** The elements of a collection for all its owners at once, partitioned by owner. */
export function openCollection(
  { context, origin, steps }: Collection,
  { reach, opened, locking }: CollectionOptions,
): Relation {
  const { planning } = context;
  if (++planning.nesting > MAX_NESTED_QUERIES) throw nestedTooDeep();
  if (++planning.subqueries > MAX_SUBQUERIES)
    throw limitExceeded(`A query has more than ${MAX_SUBQUERIES} subqueries. Split it.`);
  const scopeOf = (variables: Variables): Scope => ({
    context,
    // Read when a lambda is bound, since its step may first have wrapped the relation.
    get variables(): Variables {
      const reached = reach(relation);
      return (parameter) => {
        const outer = variables(parameter);
        return outer && reached(outer);
      };
    },
  });
  const calls = steps.map(({ step }) => step);
  let relation: Relation;
  if (origin.kind === 'query') {
    relation = openRoot(context, origin.definition);
  } else if (origin.kind === 'navigation') {
    const hop = hopOf(origin.navigation);
    relation = openHop(context, { ...hop, target: narrowestType(context, hop.target, calls) }, { locking });
  } else {
    relation = new Relation(context, new Frame(), { kind: 'constant', value: null });
  }
  opened?.(relation);
  if (origin.kind === 'elements')
    joinElements(relation, asScalar(bind(origin.list, scopeOf(origin.variables))));
  for (const { step, variables } of steps) applyStep(relation, step, scopeOf(variables));
  planning.nesting--;
  return relation;
}

function joinElements(relation: Relation, { sql, label, document, codec }: Scalar): void {
  const elements = tree.elements(sql, relation.context.alias('element'));
  relation.frame.join('inner', elements);
  const element = scalar(tree.elementValue(elements), `an element of ${label}`);
  // The list's own codec makes an owned class's instances.
  const read = (stored: unknown): unknown => (codec.read(`[${stored as string}]`) as unknown[])[0];
  relation.element = document
    ? { ...element, document: { ...document, list: false }, codec: { ...codecOf(tree.JSON_VALUE), read } }
    : element;
  relation.identity = [tree.elementPosition(elements)];
}

export function correlate(relation: Relation): (outer: Bound) => Bound {
  return (outer) => {
    relation.correlated = true;
    return outer;
  };
}

/** A subquery for the elements that belong to the current row. */
function openCorrelated(collection: Collection): Relation {
  if (collection.first)
    throw new QueryError('invalidQuery', 'first() can only be selected. In a condition, use any().');
  const relation = openCollection(collection, { reach: correlate });
  relation.flatten();
  const { origin } = collection;
  if (origin.kind === 'navigation' && origin.owner) {
    relation.filter(allEqual(relation.partition, valuesOf(origin.owner, hopOf(origin.navigation).from)));
  }
  return relation;
}

export function collectionOperator(collection: Collection, call: CallNode, scope: Scope): Bound {
  const { operator } = call;
  const { variables } = scope;
  if (!isCollectionOperator(operator) || collection.first) throw unknownOperator(collection, operator);
  if (SHAPING.has(operator))
    return { ...collection, steps: [...collection.steps, { step: call, variables }] };
  if (operator === 'first') {
    const step: Step = { operator: 'take', operands: [{ kind: 'value', value: 1 }] };
    return { ...collection, steps: [...collection.steps, { step, variables }], first: true };
  }
  const relation = openCorrelated(collection);
  if (operator === 'any' || operator === 'all' || operator === 'count') {
    if (call.operands.length > 0 || operator === 'all') {
      const test = bindPredicate(call.operands[0], [relation.element], scope);
      relation.filter(operator === 'all' ? tree.isNotTrue(test) : test);
    }
    if (operator === 'count') {
      return scalar(
        tree.subquery(relation.select([tree.output(tree.count())])),
        `count() of ${labelOf(collection)}`,
      );
    }
    const found = tree.exists(relation.select([]));
    return condition(operator === 'all' ? tree.not(found) : found);
  }
  const result = aggregateOf(call, relation.element, scope, relation.identity?.[0]);
  return {
    ...result,
    sql: { ...tree.subquery(relation.select([tree.output(result.sql)])), nullable: result.sql.nullable },
  };
}

export function groupOperator(group: Group, call: CallNode, scope: Scope): Bound {
  const { operator, operands } = call;
  const counted = (test: tree.Expression | undefined): tree.Expression =>
    tree.count(test && tree.caseWhen([{ when: test, then: tree.literal(1, tree.INT) }]));
  const test = (): tree.Expression => bindPredicate(operands[0], [group.element], scope);
  const zero = tree.literal(0, tree.LONG);
  switch (operator) {
    case 'count':
      return scalar(counted(operands.length > 0 ? test() : undefined), 'count()');
    case 'countDistinct':
      return scalar(
        tree.count(asScalar(bindLambda(operands[0], [group.element], scope)).sql, true),
        'countDistinct()',
      );
    case 'any':
      return condition(tree.compare('gt', counted(operands.length > 0 ? test() : undefined), zero));
    case 'all':
      return condition(tree.compare('eq', counted(tree.isNotTrue(test())), zero));
    default:
      if (!AGGREGATES.has(operator)) throw unknownOperator(group, operator);
      return aggregateOf(call, group.element, scope);
  }
}

/** `sum`, `avg`, `min` or `max`. In a subquery, `own` is any column of the rows that are aggregated. */
export function aggregateOf(
  { operator, operands }: Step,
  element: Bound,
  scope: Scope,
  own?: tree.Expression,
): Scalar {
  const name = operator as 'sum' | 'avg' | 'min' | 'max';
  const numeric = name === 'sum' || name === 'avg';
  let usesOuter = false;
  const watched: Scope = {
    context: scope.context,
    variables(parameter): Bound | undefined {
      usesOuter = true;
      return scope.variables(parameter);
    },
  };
  const selected = operands.length > 0 ? bindLambda(operands[0], [element], watched) : element;
  if (isFreeJson(selected) && !numeric) {
    throw new QueryError(
      'invalidOperand',
      `${name}() cannot tell the type of ${selected.label}. Follow it with add(0) for numbers, or concat('') for text.`,
    );
  }
  const operand = asScalar(selected, isFreeJson(selected) ? tree.DOUBLE : undefined);
  const label = `${name}() of ${operand.label}`;
  if (numeric && !tree.isNumeric(operand.sql.type)) {
    throw new QueryError(
      'invalidOperand',
      `${label} needs a number, not ${tree.describeType(operand.sql.type)}.`,
    );
  }
  // SQL would give an aggregate of outer columns alone to the outer query.
  const always = own && usesOuter ? tree.or([tree.isNull(own), tree.isNotNull(own)]) : undefined;
  const sql = tree.aggregate(
    name,
    always ? tree.caseWhen([{ when: always, then: operand.sql }]) : operand.sql,
  );
  if (name !== 'sum') return scalar(sql, label, name === 'avg' ? undefined : operand.codec);
  return scalar(
    tree.coalesce([sql, tree.literal(codecOf(sql.type).write(zeroOf(sql.type.kind)), sql.type)]),
    label,
  );
}

function zeroOf(kind: string): unknown {
  return kind === 'decimal' ? '0' : kind === 'bigint' ? 0n : 0;
}

export function inCollection(target: Bound, collection: Collection): tree.Expression {
  const relation = openCorrelated(collection);
  const { element } = relation;
  if (target.kind === 'scalar' && element.kind === 'scalar') {
    const [left, right] = [asScalar(target).sql, asScalar(element).sql];
    const plain = left.type.kind !== 'json' && !(left.nullable && right.nullable);
    if (plain && tree.sameType(left.type, right.type))
      return tree.inQuery([left], relation.select([tree.output(right)]));
  }
  relation.filter(target.kind === 'entity' ? objectEquality(target, element) : equality(target, element));
  return tree.exists(relation.select([]));
}
