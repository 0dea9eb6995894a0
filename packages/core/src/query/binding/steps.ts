import { QueryError } from '../../errors/errors';
import type { ExpressionNode } from '../../expressions/expression-node';
import type { EntityType } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { type Include, type QueryDefinition, type Step, valueAt } from '../definition';
import { requireCount } from '../limits';
import { rawParts } from '../raw-statement';
import { bind, bindLambda, bindPredicate, inside, lambdaOf } from './bind';
import { type Bound, type Entity, labelOf, NO_VARIABLES, type Scope } from './bound';
import { correlate, openCollection } from './collections';
import type { Context } from './context';
import { Lift } from './lift';
import { subtypeOf } from './object-operators';
import { openEntity, type OpenOptions } from './open-entity';
import { asScalar, isFreeJson, sqlOf } from './operands';
import { type Relation, scalarsIn } from './relation';
import { walk } from './walk';

export const KEEP_THE_ROWS: ReadonlySet<string> = new Set([
  'where',
  'orderBy',
  'thenBy',
  'include',
  'ofType',
]);

/** A whole query, as one select. */
export function openQuery(
  context: Context,
  definition: QueryDefinition,
  options: OpenOptions = {},
): Relation {
  const relation = openRoot(context, definition, options);
  relation.lock = definition.lock;
  for (const step of definition.steps) applyStep(relation, step, { context, variables: NO_VARIABLES });
  return relation;
}

export function openRoot(
  context: Context,
  { type, steps, from, lock }: QueryDefinition,
  options: OpenOptions = {},
): Relation {
  const raw = from && rawParts(from);
  return openEntity(context, narrowestType(context, type, steps), {
    ...options,
    raw,
    locking: !!lock,
  });
}

/** An early `ofType` decides which tables are read at all. */
export function narrowestType(context: Context, type: EntityType, steps: readonly Step[]): EntityType {
  let narrowest = type;
  for (const step of steps) {
    if (!KEEP_THE_ROWS.has(step.operator)) break;
    if (step.operator === 'ofType') narrowest = subtypeOf(context, narrowest, valueAt(step));
  }
  return narrowest;
}

export function applyStep(relation: Relation, step: Step, scope: Scope): void {
  const [operand] = step.operands;
  switch (step.operator) {
    case 'where':
      relation.settle();
      return relation.filter(bindPredicate(operand, [relation.element], scope));
    case 'orderBy':
    case 'thenBy':
      return sort(relation, step, scope);
    case 'skip':
    case 'take':
      return relation[step.operator](requireCount(`The count of ${step.operator}()`, valueAt(step)));
    case 'select':
      // Without a key, a limit's ties are broken by the values as they are now.
      if (relation.limited) relation.identity ??= scalarsIn(relation.element);
      relation.element = bindLambda(operand, [relation.element], scope);
      return;
    case 'include':
      return include(relation, valueAt(step) as Include);
    case 'ofType':
      return keepType(relation, valueAt(step));
    case 'distinct':
      return distinct(relation);
    case 'groupBy':
      return group(relation, operand, scope);
    case 'join':
    case 'leftJoin':
      return join(relation, step, scope);
    default:
      return walk(relation, step.operator === 'descendants', valueAt(step));
  }
}

function sort(relation: Relation, { operator, operands: [lambda] }: Step, scope: Scope): void {
  relation.settle();
  const { body } = lambdaOf(lambda);
  const inner = inside(lambda, [relation.element], scope);
  const keys = (body.kind === 'list' ? body.items : [body]).flatMap((key) => {
    const directed = key.kind === 'call' && (key.operator === 'asc' || key.operator === 'desc');
    const values = sortValues(bind(directed ? key.target : key, inner));
    return values.map((value) => tree.ordering(value, directed && key.operator === 'desc'));
  });
  relation.order = operator === 'thenBy' ? [...relation.order, ...keys] : keys;
}

function sortValues(key: Bound): tree.Expression[] {
  // A number's type asks nothing of the SQL, so the fragment sorts by whatever type it really has.
  if (key.kind === 'untyped') return [asScalar(key, UNSTATED).sql];
  if (isFreeJson(key)) return [tree.STRING, tree.DOUBLE, tree.BOOLEAN].map((type) => asScalar(key, type).sql);
  if (key.kind === 'entity') return scalarsIn(key);
  if (key.kind === 'scalar' && !key.sql.type.array && key.sql.type.kind !== 'json') return [sqlOf(key)];
  const code = key.kind === 'constant' ? 'noExpression' : 'invalidOperand';
  throw new QueryError(
    code,
    `orderBy() cannot sort by ${labelOf(key)}. Give it a property, or an array of them.`,
  );
}

/** The type of a sort key that is a fragment with no stated type. */
export const UNSTATED = Object.freeze({ kind: 'double' } as const);

function include(relation: Relation, added: Include): void {
  relation.row('include()');
  const element = relation.element as Entity;
  relation.element = { ...element, includes: [...(element.includes ?? []), added] };
}

function keepType(relation: Relation, subclass: unknown): void {
  const { type: current } = relation.row('ofType()');
  const type = subtypeOf(relation.context, current, subclass);
  if (type === current && !relation.row('ofType()').presence()) return;
  relation.settle();
  const row = relation.row('ofType()');
  relation.filter(row.is(type));
  relation.element = { ...(relation.element as Entity), row: { ...row, type } };
}

function distinct(relation: Relation): void {
  relation.settle();
  const values = comparableValues('distinct()', relation.element);
  if (relation.identity?.every((value) => values.includes(value))) return;
  if (!relation.order.every(({ expression }) => values.includes(expression))) {
    throw new QueryError(
      'invalidQuery',
      'distinct() would lose the order that comes before it. Call orderBy() after it.',
    );
  }
  relation.naturalOrder = [];
  relation.identity = values;
  relation.summarized = true;
  relation.wrap(true);
}

function comparableValues(subject: string, bound: Bound): tree.Expression[] {
  const holdsList = (part: Bound): boolean =>
    part.kind === 'collection' || (part.kind === 'shape' && [...part.fields.values()].some(holdsList));
  const values = scalarsIn(bound);
  if (values.length > 0 && !holdsList(bound)) return values;
  throw new QueryError(
    'invalidQuery',
    `${subject} needs values to compare: no collection, and at least one column or typed() fragment.`,
  );
}

function group(relation: Relation, lambda: ExpressionNode, scope: Scope): void {
  relation.flatten();
  [relation.order, relation.naturalOrder, relation.identity] = [[], [], []];
  let key = bindLambda(lambda, [relation.element], scope);
  comparableValues('groupBy()', key);
  if (!onlyColumns(key)) key = relation.wrap().bound(key);

  // What an entity in the key is later asked for depends on its key, so grouping by that too changes nothing.
  const groupBy = [...relation.partition];
  key = new Lift((value) => {
    if (!groupBy.includes(value)) groupBy.push(value);
    return value;
  }).bound(key);
  relation.identity = scalarsIn(key);
  relation.groupBy = groupBy;
  relation.summarized = true;
  relation.element = { kind: 'group', key, element: relation.element };
}

function onlyColumns(key: Bound): boolean {
  if (key.kind === 'shape') return !key.presence && [...key.fields.values()].every(onlyColumns);
  return key.kind === 'constant' || (key.kind === 'scalar' && key.sql.kind === 'column' && !key.condition);
}

function join(left: Relation, { operator, operands: [query, on, selector] }: Step, scope: Scope): void {
  left.flatten();
  const collection = bind(query, scope);
  if (collection.kind !== 'collection')
    throw new QueryError('invalidArgument', `${operator}() takes a query, such as db.set(Order).`);
  const right = openCollection(collection, { reach: correlate });
  right.joinTo(left.frame, operator === 'join' ? 'inner' : 'left', () =>
    bindPredicate(on, [left.element, right.element], scope),
  );
  left.identity = left.identity && right.identity && [...left.identity, ...right.identity];
  left.summarized ||= right.summarized;
  left.element = bindLambda(selector, [left.element, right.element], scope);
}
