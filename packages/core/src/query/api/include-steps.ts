import { QueryError } from '../../errors/errors';
import type { AnyClass } from '../../model/entity-model';
import { type Include, type Step, valueStep } from '../definition';
import { limitExceeded, MAX_INCLUDE_DEPTH } from '../limits';
import { appended, StepBuilder } from './step-builder';

/** What the lambda of a filtered include gets. */
class IncludeBuilder extends StepBuilder {
  constructor(
    protected readonly subject: string,
    private readonly depth: number,
    readonly steps: readonly Step[] = [],
  ) {
    super();
  }

  include(...parameters: unknown[]): this {
    return this.with(includeStep(parameters, this.depth));
  }

  protected with(step: Step): this {
    return new IncludeBuilder(this.subject, this.depth, appended(this.steps, step)) as this;
  }
}

/** From the arguments of `include`: an optional subclass, a path, and an optional lambda. */
export function includeStep(parameters: readonly unknown[], depth: number = 0): Step {
  const subtype = typeof parameters[0] === 'function' ? (parameters[0] as AnyClass) : undefined;
  const [path, shape] = parameters.slice(subtype ? 1 : 0);
  return valueStep('include', { ...includeOf(path, shape, depth), subtype });
}

export function includeOf(path: unknown, shape?: unknown, depth: number = 0): Include {
  if (typeof path !== 'string' || (shape !== undefined && typeof shape !== 'function')) {
    throw new QueryError(
      'invalidArgument',
      "An include takes a path, such as 'lines.product', and optionally a lambda.",
    );
  }
  const names = path.split('.', MAX_INCLUDE_DEPTH + 1);
  if (depth + names.length > MAX_INCLUDE_DEPTH) {
    throw limitExceeded(
      `An include path is more than ${MAX_INCLUDE_DEPTH} navigations long. For a tree, use descendants().`,
    );
  }
  const name = names.pop() as string;
  const blank = new IncludeBuilder(name, depth + names.length + 1);
  const shaped = shape ? (shape as (builder: IncludeBuilder) => unknown)(blank) : blank;
  if (!(shaped instanceof IncludeBuilder)) {
    throw new QueryError(
      'invalidArgument',
      'The lambda of include() must return its query, as in (q) => q.take(3).',
    );
  }
  return names.reduceRight<Include>(
    (inner, outer) => ({ name: outer, steps: [valueStep('include', inner)] }),
    { name, steps: shaped.steps },
  );
}
