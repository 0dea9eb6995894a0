import type { ModelBuilder } from '@keyweave/core';
import fc from 'fast-check';

export type Instance = Record<string, unknown>;
type Generated = new () => Instance;

const seldom = fc.constantFrom(false, false, false, true);

export const schemaSpec = fc.record({
  entities: fc.array(
    fc.record({
      key: fc.constantFrom('generated', 'generated', 'uuid', 'natural', 'tenant', 'tenant', 'child', 'child'),
      parent: fc.nat(3),
      storage: fc.constantFrom('plain', 'plain', 'plain', 'tph', 'tpt', 'tpc', 'split'),
      code: fc.constantFrom(undefined, 'required', 'nullable'),
      versioned: seldom,
      edges: fc.array(
        fc.record({
          target: fc.nat(11),
          required: fc.boolean(),
          cascades: seldom,
          unique: seldom,
          inverse: fc.boolean(),
          onSub: seldom,
          toSub: seldom,
          toOwnChild: fc.boolean(),
        }),
        { maxLength: 3 },
      ),
    }),
    { minLength: 1, maxLength: 4 },
  ),
  pairs: fc.option(fc.tuple(fc.nat(11), fc.nat(11)), { freq: 2 }),
});

export type SchemaSpec = typeof schemaSpec extends fc.Arbitrary<infer Value> ? Value : never;
type EntitySpec = SchemaSpec['entities'][number];

export interface Shape {
  /** Of its class and of its main table. */
  readonly name: string;
  readonly keyKind: EntitySpec['key'];
  readonly key: readonly string[];
  readonly storage: EntitySpec['storage'];
  readonly code: EntitySpec['code'];
  readonly versioned: boolean;
  readonly Base: Generated;
  readonly Sub?: Generated;
  /** The edge whose foreign key is part of the key. It is the first of `edges`. */
  readonly parent?: Edge;
  readonly edges: Edge[];
  /** The target of its many-to-many collection `peers`. */
  peers?: Shape;
}

export interface Edge {
  readonly name: string;
  readonly target: Shape;
  /** Paired with the target's key. Some parts may be in the dependent's own key. */
  readonly foreignKey: readonly string[];
  readonly required: boolean;
  readonly onDelete: 'cascade' | 'restrict' | 'setNull';
  readonly unique?: boolean;
  readonly inverse?: string;
  readonly onSub?: boolean;
  readonly toSub?: boolean;
  /** The foreign key holds the dependent's whole key, so the target is one of its own children. */
  readonly toOwnChild?: boolean;
}

export function isTenanted({ key }: Pick<Shape, 'key'>): boolean {
  return key.includes('tenant');
}

export function pairColumns(side: 'owner' | 'peer', { key }: Shape): string[] {
  return key.map((part) => `${side}_${part}`);
}

export function describeShape({ name, keyKind, key, storage, code, versioned, edges, peers }: Shape): string {
  const flags = (settings: object) =>
    Object.entries(settings).flatMap(([flag, value]) =>
      value === true ? flag : value ? `${flag}=${value}` : [],
    );
  return [
    [name, keyKind, `(${key})`, storage, ...flags({ code, versioned, peers: peers?.name })].join(' '),
    ...edges.map(({ name, target, ...rest }) => `  ${name} -> ${target.name} ${flags(rest).join(' ')}`),
  ].join('\n');
}

function namedClass(name: string, base: new () => object = class {}): Generated {
  return Object.defineProperty(class extends base {}, 'name', { value: name }) as Generated;
}

function foreignKeyTo(target: Shape, edge: string, sharesTenant: boolean): string[] {
  return target.key.map((part) => (part === 'tenant' && sharesTenant ? part : `${edge}_${part}`));
}

export function shapesOf({ entities, pairs }: SchemaSpec): Shape[] {
  const shapes: Shape[] = [];
  for (const [index, { key, parent: choice, storage, code, versioned }] of entities.entries()) {
    const name = `kind${index}`;
    const keyKind = key === 'child' && index === 0 ? 'generated' : key;
    const owner = keyKind === 'child' ? shapes[choice % index] : undefined;
    const parent: Edge | undefined = owner && {
      name: 'parent',
      target: owner,
      foreignKey: foreignKeyTo(owner, 'parent', true),
      required: true,
      onDelete: choice === 3 ? 'restrict' : 'cascade',
      inverse: `${name}_children`,
    };
    const Base = namedClass(name);
    shapes.push({
      ...{ name, keyKind, storage, code, versioned, parent, Base },
      key: [...(parent?.foreignKey ?? (keyKind === 'tenant' ? ['tenant'] : [])), 'id'],
      Sub: storage.startsWith('tp') ? namedClass(`${name}_sub`, Base) : undefined,
      edges: parent ? [parent] : [],
    });
  }

  for (const [index, shape] of shapes.entries()) {
    for (const [slot, spec] of entities[index].edges.entries()) {
      const name = `r${slot}`;
      const target = shapes[spec.target % shapes.length];
      const toOwnChild = spec.toOwnChild && target.parent?.target === shape;
      shape.edges.push({
        ...{ name, target, toOwnChild, required: spec.required, unique: spec.unique },
        foreignKey: toOwnChild ? [...shape.key, `${name}_id`] : foreignKeyTo(target, name, isTenanted(shape)),
        onDelete: spec.cascades ? 'cascade' : spec.required ? 'restrict' : 'setNull',
        inverse: spec.inverse ? `${shape.name}_by_${name}` : undefined,
        onSub: spec.onSub && shape.Sub !== undefined,
        toSub: spec.toSub && target.Sub !== undefined,
      });
    }
  }
  if (pairs) shapes[pairs[0] % shapes.length].peers = shapes[pairs[1] % shapes.length];
  return shapes;
}

/** Every column is named after its property. */
export function mapShapes(model: ModelBuilder, shapes: readonly Shape[]): void {
  for (const shape of shapes) {
    const { name, key, keyKind, storage, code, Base, Sub, peers } = shape;
    const base = model.entity(Base).table(name);
    base.key(...key).column('id', { type: keyKind === 'uuid' ? 'uuid' : 'int' });
    base.column('serial', { type: 'int' }).column('value', { type: 'int' });
    if (keyKind === 'natural') base.databaseGenerated('id', 'none');
    if (isTenanted(shape)) base.column('tenant', { type: 'int' });
    if (code)
      base.column('code', { type: 'int', nullable: code === 'nullable' }).index('code', { unique: true });
    if (shape.versioned) base.rowVersion('version').column('version', { type: 'int' });
    if (Sub && storage !== 'plain' && storage !== 'split') {
      base.inheritance(storage);
      const sub = model.entity(Sub).column('extra', { type: 'int' });
      if (storage !== 'tph') sub.table(`${name}_sub`);
    }
    if (storage === 'split') {
      const last = shape.edges.at(-1);
      const movable = last && !last.foreignKey.some((part) => key.includes(part));
      base.splitTable(`${name}_sub`, ['value', ...(movable ? last.foreignKey : [])]);
    }
    if (peers) {
      const columns = pairColumns('owner', shape);
      const joinTable = { name: 'pairs', columns, inverseColumns: pairColumns('peer', peers) };
      base.collection('peers', () => peers.Base, { joinTable }).inverseProperty('peers', null);
    }
    for (const edge of shape.edges) mapEdge(model, shape, edge);
  }
}

function mapEdge(model: ModelBuilder, shape: Shape, edge: Edge): void {
  const { name, target, foreignKey, required, onDelete, unique, inverse } = edge;
  const Dependent = edge.onSub ? shape.Sub! : shape.Base;
  const Principal = edge.toSub ? target.Sub! : target.Base;
  const dependent = model.entity(Dependent);
  for (const part of foreignKey) {
    if (!shape.key.includes(part)) dependent.column(part, { nullable: !required });
    else if (edge === shape.parent) dependent.column(part);
  }
  dependent
    .reference(name, () => Principal, { onDelete })
    .foreignKey(name, ...foreignKey)
    .inverseProperty(name, inverse ?? null);
  if (inverse && unique) model.entity(Principal).reference(inverse, () => Dependent, { nullable: true });
  else if (inverse) model.entity(Principal).collection(inverse, () => Dependent);
  else if (unique) dependent.index(foreignKey, { unique: true });
}
