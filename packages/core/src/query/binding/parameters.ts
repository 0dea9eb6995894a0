import { isDate, isUint8Array } from 'node:util/types';
import type { ExpressionNode, LambdaNode, ValueNode } from '../../expressions/expression-node';
import type { Filter } from '../../model/entity-model';
import type { SlotValue } from '../../sql/query-dialect';
import { definitionOf, type Include, type Step, valueAt } from '../definition';

/** A larger query is planned each time. */
const MOST_NODES = 500;

/** A caller's value as a slot takes it, or nothing when the SQL for it would be another. */
export type Conversion = (value: unknown) => SlotValue | undefined;

export interface SlotSource {
  /** Among the values of the query. */
  readonly place: number;
  readonly convert: Conversion;
}

/** Separates a query into its shape, which decides the SQL, and its values. */
export class Parameters {
  readonly values: unknown[] = [];
  /** The values that were bound as slots. Every other one is part of the plan. */
  readonly sources: SlotSource[] = [];
  /** The filters that the plan holds, as they were recorded for it. */
  readonly filters = new Map<Filter, { readonly lambda: LambdaNode; readonly shape: string }>();
  /** False when the shapes are incomplete. */
  reusable = true;
  private readonly places = new Map<ExpressionNode, number>();
  private nodes = 0;

  /** The slots before `firstSlot` are left to a key, or to the links of an include. */
  constructor(readonly firstSlot: number) {}

  /** Takes the next slot for a value, when called. */
  slotFor(node: ValueNode): ((convert: Conversion) => number) | undefined {
    const place = this.places.get(node);
    return place === undefined
      ? undefined
      : (convert): number => this.firstSlot + this.sources.push({ place, convert }) - 1;
  }

  shapeOfSteps(steps: readonly Step[]): string {
    let shape = '';
    for (const step of steps) {
      if (!this.admits()) break;
      if (step.operator === 'take') {
        shape += `take${valueAt(step) as number};`;
      } else if (step.operator === 'include') {
        const { name, subtype, steps: inner } = valueAt(step) as Include;
        if (subtype) this.values.push(subtype);
        shape += `include${text(subtype?.name ?? '')}${text(name)}${subtype ? '<' : '('}${this.shapeOfSteps(inner)})`;
      } else {
        shape += `${step.operator}(${this.shapeOfAll(step.operands)})`;
      }
    }
    return shape;
  }

  shapeOf(node: ExpressionNode): string {
    if (!this.admits()) return '';
    switch (node.kind) {
      case 'parameter':
        if (!this.places.has(node)) this.places.set(node, this.places.size);
        return `$${this.places.get(node)}`;
      case 'member':
        return `${this.shapeOf(node.target)}.${text(node.name)}`;
      case 'call':
        return `${this.shapeOf(node.target)}!${text(node.operator)}(${this.shapeOfAll(node.operands)})`;
      case 'lambda':
        return `{${this.shapeOfAll(node.parameters)}>${this.shapeOf(node.body)}>${this.shapeOfAll(node.unused)}}`;
      case 'shape':
        return `<${node.fields.map(([name, field]) => text(name) + this.shapeOf(field)).join()}>`;
      case 'list':
        return `[${this.shapeOfAll(node.items)}]`;
      case 'fragment':
        return `\`${node.parts.map((part) => (typeof part === 'string' || 'identifier' in part ? JSON.stringify(part) : this.shapeOf(part))).join()}\``;
      case 'value':
        return this.shapeOfValue(node);
    }
  }

  private shapeOfAll(nodes: readonly ExpressionNode[]): string {
    let shape = '';
    for (const node of nodes) shape += `${this.shapeOf(node)},`;
    return shape;
  }

  private shapeOfValue(node: ValueNode): string {
    const known = this.places.get(node);
    if (known !== undefined) return `#${known}`;
    // A plan that held another query would keep its context alive.
    if (definitionOf(node.value)) this.reusable = false;
    this.places.set(node, this.values.push(node.value) - 1);
    return kindOf(node.value);
  }

  private admits(): boolean {
    if (++this.nodes > MOST_NODES) this.reusable = false;
    return this.reusable;
  }
}

/** With its length, so that no name can pass for other parts of a shape. */
function text(name: string): string {
  return `${name.length}:${name}`;
}

/** All that binding asks of a value before it takes a slot. */
function kindOf(value: unknown): string {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'number';
  if (typeof value === 'function') return `class${text(String(value.name))}`;
  if (typeof value !== 'object') return typeof value;
  return value === null ? 'null' : isDate(value) ? 'date' : isUint8Array(value) ? 'bytes' : 'object';
}
