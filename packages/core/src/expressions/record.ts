import { QueryError } from '../errors/errors';
import type { CallNode, ExpressionNode, LambdaNode, MemberNode, ParameterNode } from './expression-node';
import {
  branch,
  isPlainObject,
  leaf,
  MAX_EXPRESSION_DEPTH,
  RECORDED,
  type Recorded,
  recordedBy,
  tooDeep,
} from './recorded';

export type Lambda = (...parameters: never[]) => unknown;

export interface RecordOptions {
  /** Starts each error's message, such as `where() on Customer`. */
  readonly subject?: string;
  /** How many stand-ins the lambda gets. One by default. */
  readonly standIns?: number;
  /** Real arguments, passed after the stand-ins. */
  readonly extra?: readonly unknown[];
}

const CONDITIONS = new Set(
  'eq ne gt gte lt lte in between isNull isNotNull startsWith endsWith contains like and or not any all is'.split(
    ' ',
  ),
);
const TAKES_A_CLASS = new Set(['is', 'as', 'ofType']);
const CONVERSIONS = new Set(['toString', 'valueOf', 'toJSON']);

interface Recording {
  readonly subject: string;
  /** What the lambda has built and not yet put into anything else. */
  readonly loose: Set<ExpressionNode>;
}

/** The lambdas now running, outermost first. They are synchronous, so one stack serves. */
const recordings: Recording[] = [];

export function isRecording(): boolean {
  return recordings.length > 0;
}

/** Runs a lambda once on stand-ins. Throws a `QueryError` when it used them as if they were values. */
export function recordLambda(lambda: Lambda, options: RecordOptions = {}): LambdaNode {
  return record(lambda, options).node;
}

function record(
  lambda: Lambda,
  { subject = 'A lambda', standIns = 1, extra = [] }: RecordOptions,
): Recorded<LambdaNode> {
  if (typeof lambda !== 'function' || recordedBy(lambda)) {
    throw new QueryError('invalidArgument', `${subject} takes a lambda, such as (x) => x.name.`);
  }
  if (recordings.length >= MAX_EXPRESSION_DEPTH) throw tooDeep();
  const parameters = Array.from({ length: standIns }, (): ParameterNode => ({ kind: 'parameter' }));
  const loose = new Set<ExpressionNode>();
  recordings.push({ subject, loose });
  try {
    const result = (lambda as (...all: unknown[]) => unknown)(
      ...parameters.map((node) => standIn(leaf(node))),
      ...extra,
    );
    const body = recordResult(result);
    const unused: MemberNode[] = [];
    for (const node of loose) {
      if (node.kind === 'member') unused.push(node);
      else if (node.kind === 'call' && CONDITIONS.has(node.operator))
        throw droppedCondition(subject, `${node.operator}()`);
    }
    return branch({ kind: 'lambda', parameters, body: body.node, unused }, [body]);
  } finally {
    recordings.pop();
  }
}

export function droppedCondition(subject: string, what: string): QueryError {
  return new QueryError(
    'droppedCondition',
    `${subject}: the condition ${what} is missing from the lambda's result. ` +
      "JavaScript's &&, || and ?: cannot be translated; write a.and(b), a.or(b) or a.not().",
  );
}

function recordResult(result: unknown): Recorded {
  if (recordedBy(result) || Array.isArray(result) || isPlainObject(result)) return recordStructure(result, 0);
  throw misuse(
    'noExpression',
    'the lambda returned no expression. It runs once, on a stand-in, and cannot be async: ' +
      'write x.id.eq(1) in place of x.id === 1, and a.not() in place of !a.',
  );
}

function recordStructure(value: unknown, depth: number): Recorded {
  if (depth > MAX_EXPRESSION_DEPTH) throw tooDeep();
  if (recordedBy(value) || (depth > 0 && !holdsStandIn(value))) return recordOperand(value);
  if (Array.isArray(value)) {
    const items = Array.from(value, (item) => recordStructure(item, depth + 1));
    return branch({ kind: 'list', items: items.map((item) => item.node) }, items);
  }
  const entries = Object.entries(value as object);
  const values = entries.map(([, field]) => recordStructure(field, depth + 1));
  return branch(
    { kind: 'shape', fields: entries.map(([name], i) => [name, values[i].node] as const) },
    values,
  );
}

function holdsStandIn(value: unknown): boolean {
  // Iterating a set visits what is added meanwhile, each object once, however deep or cyclic the value is.
  const reached = new Set([value]);
  for (const current of reached) {
    if (!Array.isArray(current) && !isPlainObject(current)) continue;
    for (const inner of Object.values(current)) {
      if (recordedBy(inner)) return true;
      if (typeof inner === 'object') reached.add(inner);
    }
  }
  return false;
}

/** A stand-in's own node. Anything else is a value, whatever it looks like. */
export function recordOperand(operand: unknown): Recorded {
  const recorded = recordedBy(operand);
  if (recorded) return use(recorded);
  if (!Array.isArray(operand)) return leaf({ kind: 'value', value: operand });
  if (!operand.some(recordedBy)) return leaf({ kind: 'value', value: Array.from(operand) });
  return recordStructure(operand, 0);
}

function use(recorded: Recorded): Recorded {
  for (const { loose } of recordings) loose.delete(recorded.node);
  return recorded;
}

function recordCall(member: Recorded, owner: Recorded | undefined, values: readonly unknown[]): unknown {
  if (member.node.kind !== 'member' || !owner) {
    throw misuse('standInMisused', 'only an operator can be called, as in x.name.eq(value).');
  }
  const operator = member.node.name;
  // An async lambda's promise calls this later. That lambda has been refused already.
  if (operator === 'then') return undefined;
  if (CONVERSIONS.has(operator)) throw usedAsValue();
  use(member);
  const subject = recordings.at(-1)?.subject;
  const operands = values.map((value) =>
    typeof value === 'function' && !recordedBy(value) && !TAKES_A_CLASS.has(operator)
      ? record(value as Lambda, { subject })
      : recordOperand(value),
  );
  const nodes = operands.map((operand) => operand.node);
  const { node: target } = owner;
  if ((operator === 'and' || operator === 'or') && target.kind === 'call' && target.operator === operator) {
    const chain: CallNode = { ...target, operands: [...target.operands, ...nodes] };
    return built(branch(chain, [{ depth: owner.depth - 1, size: owner.size - 1 }, ...operands]));
  }
  return built(branch({ kind: 'call', target, operator, operands: nodes }, [owner, ...operands]));
}

function built(recorded: Recorded, owner?: Recorded): unknown {
  recordings.at(-1)?.loose.add(recorded.node);
  return standIn(recorded, owner);
}

/** A function, so that a member can turn out to be an operator by being called. */
type Target = (() => void) & { recorded: Recorded; owner: Recorded | undefined };

const traps: ProxyHandler<Target> = {
  get({ recorded }: Target, name: string | symbol): unknown {
    if (name === RECORDED) return recorded;
    if (name === Symbol.toPrimitive || name === Symbol.iterator) throw usedAsValue();
    // A fragment may be returned from an async function, which must not take it for a promise.
    if (typeof name === 'symbol' || (name === 'then' && recorded.node.kind !== 'parameter')) return undefined;
    use(recorded);
    return built(branch({ kind: 'member', target: recorded.node, name }, [recorded]), recorded);
  },
  apply: ({ recorded, owner }: Target, _self: unknown, values: unknown[]): unknown =>
    recordCall(recorded, owner, values),
  set(): never {
    throw misuse('standInMisused', 'a stand-in cannot be assigned to. To compare, write x.id.eq(1).');
  },
  ownKeys(): never {
    throw misuse('standInMisused', 'a stand-in cannot be spread or enumerated. Name each property.');
  },
};

export function standIn(recorded: Recorded, owner?: Recorded): unknown {
  const target = ((): void => undefined) as Target;
  target.recorded = recorded;
  target.owner = owner;
  return new Proxy(target, traps);
}

function usedAsValue(): QueryError {
  return misuse(
    'standInMisused',
    'a stand-in has no value, so it cannot be used in a template string, a loop, arithmetic or a comparison. ' +
      'Use its operators, such as add(), gt() and concat(), or the sql tag.',
  );
}

function misuse(code: string, message: string): QueryError {
  return new QueryError(code, `${recordings.at(-1)?.subject ?? 'An expression'}: ${message}`);
}
