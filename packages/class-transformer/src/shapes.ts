import { KeyweaveError } from '@keyweave/core';
import {
  isCollection,
  type Codec,
  type DocumentMember,
  type EntityType,
  type Model,
  type OwnedValue,
  type Property,
} from '@keyweave/core/internal';

export type Members = Record<string, unknown>;

/** An entity or an owned value, as the members that its objects have. */
export interface Shape {
  readonly members: ReadonlyMap<string, Member>;
  /** Fields that the model leaves out on purpose. */
  readonly unmapped: ReadonlySet<string>;
  readonly prototype: object;
  readonly create: () => object;
}

export type Member = ScalarMember | OwnedMember | NavigationMember;

export interface ScalarMember {
  readonly kind: 'scalar';
  readonly codec: Codec;
  readonly nullable: boolean;
}

export interface OwnedMember {
  readonly kind: 'owned';
  readonly shape: Shape;
  readonly nullable: boolean;
  readonly list: boolean;
  /** JSON or a list, which a merge replaces and does not patch. */
  readonly whole: boolean;
}

export interface NavigationMember {
  readonly kind: 'navigation';
  readonly target: EntityType;
  readonly list: boolean;
}

type Decodable = Pick<DocumentMember, 'codec' | 'nullable' | 'document'>;

function shapeOf(
  create: () => object,
  members: Iterable<readonly [string, Member]>,
  unmapped: ReadonlySet<string>,
  prototype: object = Object.getPrototypeOf(create()) as object,
): Shape {
  return { members: new Map(members), unmapped, prototype, create };
}

function valueMember({ codec, nullable, document }: Decodable): Member {
  if (!document) return { kind: 'scalar', codec, nullable };
  const { list, members } = document;
  const create = (): object => (list ? (codec.read('[{}]') as object[])[0] : (codec.read('{}') as object));
  const mapped = members.map((member) => [member.name, valueMember(member)] as const);
  return { kind: 'owned', shape: shapeOf(create, mapped, new Set()), nullable, list, whole: true };
}

/** The scalars and owned values directly in an entity, or in one of its owned values. */
function valueMembers(type: EntityType, owner?: OwnedValue): [string, Member][] {
  const nameOf = ({ path }: Property | OwnedValue): string => path[path.length - 1];
  const scalars = type.properties.filter((property) => property.owner === owner && !property.hidden);
  const owned = type.ownedValues.filter((value) => value.owner === owner);
  return [
    ...scalars.map((property): [string, Member] => [nameOf(property), valueMember(property)]),
    ...owned.map((value): [string, Member] => {
      const shape = shapeOf(value.create, valueMembers(type, value), value.ignoredMembers);
      return [nameOf(value), { kind: 'owned', shape, nullable: value.nullable, list: false, whole: false }];
    }),
  ];
}

/** The model as this package reads it. */
export class Shapes {
  private readonly shapes = new Map<EntityType, Shape>();
  private readonly types = new Map<unknown, EntityType>();

  constructor(private readonly model: Model) {
    // A class that is mapped under several names has one shape.
    for (const type of model.entityTypes) if (!type.owned) this.types.set(type.entityClass, type);
  }

  typeOfClass(entityClass: unknown): EntityType | undefined {
    if (typeof entityClass !== 'function') return undefined;
    return this.types.get(entityClass) ?? this.types.get(this.model.mappedClassOf(entityClass as never));
  }

  /** Goes by the prototype, since data may have a key named `constructor`. */
  typeOf(value: unknown): EntityType | undefined {
    if (typeof value !== 'object' || value === null) return undefined;
    return this.typeOfClass((Object.getPrototypeOf(value) as object | null)?.constructor);
  }

  of(type: EntityType): Shape {
    let shape = this.shapes.get(type);
    if (!shape) this.shapes.set(type, (shape = this.build(type)));
    return shape;
  }

  private build(type: EntityType): Shape {
    if (type.root.concreteTypes.some((other) => other !== type && other.name === type.name)) {
      const message = `Two classes below ${type.root.name} are named ${type.name}, so $type cannot tell them apart. Rename one.`;
      throw new KeyweaveError('ambiguousType', message);
    }
    const navigations = type.navigations.map((navigation): [string, Member] => {
      const { name, target, position } = navigation;
      if (position)
        return [name, { kind: 'owned', shape: this.of(target), nullable: false, list: true, whole: true }];
      return [name, { kind: 'navigation', target, list: isCollection(navigation) }];
    });
    return shapeOf(
      type.create,
      [...valueMembers(type), ...navigations],
      type.ignoredMembers,
      type.entityClass?.prototype as object,
    );
  }
}

/** A plain assignment to `__proto__` would change the prototype. */
export function define(target: object, name: string, value: unknown): void {
  Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}
