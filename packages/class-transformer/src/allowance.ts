import { KeyweaveError } from '@keyweave/core';
import type { EntityType } from '@keyweave/core/internal';
import type { Member, Shape, Shapes } from './shapes';

/** The members that may be set, each with what may be set inside it. An empty one allows a link by key. */
export type Allowance = Map<string, Allowance> | 'all';

export const TYPE = '$type';

function invalid(path: string, fault: string): KeyweaveError {
  return new KeyweaveError('invalidPath', `The path '${path}' in allow ${fault}.`);
}

/** Checks the paths against the model, so that a misspelt one fails on the first call. */
export function parseAllowance(shapes: Shapes, type: EntityType, allow: unknown): Allowance {
  if (allow === 'all') return allow;
  if (!Array.isArray(allow) || allow.some((path) => typeof path !== 'string')) {
    const message =
      "Say which members may be set: { allow: ['name', 'lines.quantity'] }, or 'all' for data that you trust.";
    throw new KeyweaveError('invalidOptions', message);
  }
  const shapesOf = (target: EntityType): Shape[] => target.concreteTypes.map((each) => shapes.of(each));
  const inside = (member: Member): Shape[] =>
    member.kind === 'navigation' ? shapesOf(member.target) : member.kind === 'owned' ? [member.shape] : [];

  const root = new Map<string, Allowance>();
  for (const path of allow as string[]) {
    let [tree, owners]: [Allowance, Shape[]] = [root, shapesOf(type)];
    const names = path.split('.');
    for (const [step, name] of names.entries()) {
      const last = step === names.length - 1;
      const members = owners.flatMap((owner) => owner.members.get(name) ?? []);
      const unmapped = last && owners.some((owner) => name === TYPE || takesUnmapped(owner, name));
      if (members.length === 0 && !unmapped) throw invalid(path, `names no member at '${name}'`);
      if (!last && members.some((member) => member.kind === 'owned' && member.whole)) {
        throw invalid(
          path,
          `leads into '${name}', which is only ever replaced whole. Allow '${name}' itself`,
        );
      }
      if (tree !== 'all') {
        const whole = last && !members.some(({ kind }) => kind === 'navigation');
        const below: Allowance = whole ? 'all' : (tree.get(name) ?? new Map());
        tree.set(name, below);
        tree = below;
      }
      owners = members.flatMap(inside);
    }
  }
  return root;
}

/** The accessor or method of this name that a class declares or inherits, short of `Object`'s. */
export function declared({ prototype }: Shape, name: string): PropertyDescriptor | undefined {
  if (name === 'constructor') return undefined;
  for (
    let holder = prototype;
    Object.getPrototypeOf(holder);
    holder = Object.getPrototypeOf(holder) as object
  ) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** Whether the class has a field or a setter of this name that the model leaves out. */
export function takesUnmapped(shape: Shape, name: string): boolean {
  const descriptor = declared(shape, name);
  return descriptor ? descriptor.set !== undefined : shape.unmapped.has(name);
}
