import { QueryError } from '../../errors/errors';
import type { ExpressionNode, ParameterNode } from '../../expressions/expression-node';
import { type Lambda, recordLambda, recordOperand } from '../../expressions/record';
import { recordedBy } from '../../expressions/recorded';
import { requirePresent } from '../binding/operands';
import { type Step, valueStep } from '../definition';
import { limitExceeded, MAX_STEPS, quoted, requireCount } from '../limits';

/** The calls that a query and an include have in common. Each gives a new builder with one more step. */
export abstract class StepBuilder {
  /** For messages. */
  protected abstract get subject(): string;

  protected abstract with(step: Step): this;

  where(condition: unknown): this {
    if (typeof condition === 'function') return this.withLambda('where', condition);
    const predicate = equalities(`where() on ${this.subject}`, condition);
    return predicate ? this.with({ operator: 'where', operands: [predicate] }) : this;
  }

  orderBy(keys: unknown): this {
    return this.withLambda('orderBy', keys);
  }

  thenBy(keys: unknown): this {
    return this.withLambda('thenBy', keys);
  }

  skip(count: unknown): this {
    return this.with(valueStep('skip', requireCount('The count of skip()', count)));
  }

  take(count: unknown): this {
    return this.with(valueStep('take', requireCount('The count of take()', count)));
  }

  ofType(subtype: unknown): this {
    return this.with(valueStep('ofType', subtype));
  }

  protected record(method: string, lambda: unknown, standIns?: number): ExpressionNode {
    return recordLambda(lambda as Lambda, { subject: `${method}() on ${this.subject}`, standIns });
  }

  protected withLambda(operator: string, lambda: unknown): this {
    return this.with({ operator, operands: [this.record(operator, lambda)] });
  }
}

export function appended(steps: readonly Step[], step: Step): Step[] {
  if (steps.length >= MAX_STEPS)
    throw limitExceeded(`A query has more than ${MAX_STEPS} calls. Use in([...]) for many values.`);
  return [...steps, step];
}

/** The object form of `where` as a lambda, or nothing when it is empty. */
function equalities(subject: string, values: unknown): ExpressionNode | undefined {
  if (Object.prototype.toString.call(values) !== '[object Object]' || recordedBy(values)) {
    throw new QueryError('invalidArgument', `${subject} takes a lambda, or an object of values to equal.`);
  }
  const parameter: ParameterNode = { kind: 'parameter' };
  const [first, ...rest] = Object.entries(values as object).map(([name, value]): ExpressionNode => {
    if (value === undefined || value === null)
      requirePresent(value, `In ${subject}, the value for ${quoted(name)}`);
    return {
      kind: 'call',
      operator: 'eq',
      target: { kind: 'member', target: parameter, name },
      operands: [recordOperand(value).node],
    };
  });
  const body: ExpressionNode =
    rest.length === 0 ? first : { kind: 'call', operator: 'and', target: first, operands: rest };
  return first && { kind: 'lambda', parameters: [parameter], body, unused: [] };
}
