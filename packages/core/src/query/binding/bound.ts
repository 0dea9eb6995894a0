import type { ExpressionNode, ParameterNode } from '../../expressions/expression-node';
import type { DocumentShape, EntityType, Navigation, OwnedValue, Property } from '../../model/entity-model';
import type * as tree from '../../sql/tree';
import type { Codec } from '../../values/codec';
import type { Stored } from '../../values/value-type';
import type { Include, QueryDefinition, Step } from '../definition';
import type { Context } from './context';
import type { Conversion } from './parameters';

/** Where one concrete type keeps a property: a column, or a key of the JSON object in it. */
export interface Cell {
  readonly sql: tree.Expression;
  readonly jsonKey?: string;
}

/** What tells a row's concrete type. */
export interface Tag {
  readonly sql: tree.Expression;
  readonly types: ReadonlyMap<Stored, EntityType>;
}

/** An entity as a statement sees it, however it is stored. Asking for something joins what holds it. */
export interface EntityRow {
  readonly type: EntityType;
  readonly context: Context;
  /** Null exactly when there is no entity. Absent when there always is one. */
  presence(): tree.Expression | undefined;
  /** Of the type or a subtype. For a row whose type lacks the property, it may be anything. */
  value(property: Property): tree.Expression;
  cell(concrete: EntityType, property: Property): Cell;
  /** Absent when only one type is possible. */
  tag(): Tag | undefined;
  is(type: EntityType): tree.Expression;
  reference(navigation: Navigation): EntityRow;
}

/** What an expression means in the model. */
export type Bound = Scalar | Constant | Untyped | Entity | Owned | Shape | Collection | Group;

export interface Scalar {
  readonly kind: 'scalar';
  readonly sql: tree.Expression;
  readonly codec: Codec;
  /** For messages, such as `Customer.name`. */
  readonly label: string;
  /** Null stands for false. */
  readonly condition?: boolean;
  readonly document?: DocumentShape;
}

/** A caller's value, which takes its type from what it meets. */
export interface Constant {
  readonly kind: 'constant';
  readonly value: unknown;
  /** Gives it a slot in a plan that is cached. Whoever calls this must leave no other trace of the value in the SQL. */
  readonly takeSlot?: (convert: Conversion) => number;
}

/** A `sql` fragment, which does too. */
export interface Untyped {
  readonly kind: 'untyped';
  readonly parts: readonly tree.RawPart[];
}

export interface Entity {
  readonly kind: 'entity';
  readonly row: EntityRow;
  readonly includes?: readonly Include[];
}

export interface Owned {
  readonly kind: 'owned';
  readonly row: EntityRow;
  readonly owned: OwnedValue;
}

export interface Shape {
  readonly kind: 'shape';
  readonly fields: ReadonlyMap<string, Bound>;
  readonly array: boolean;
  /** Null when the whole shape is, as on the right of a left join. */
  readonly presence?: tree.Expression;
}

/** Rows that become a subquery or a statement of their own, once it is known which. */
export interface Collection {
  readonly kind: 'collection';
  readonly context: Context;
  readonly origin: Origin;
  readonly steps: readonly { readonly step: Step; readonly variables: Variables }[];
  /** Stands for its first element, or null. */
  readonly first?: boolean;
}

export type Origin =
  | { readonly kind: 'navigation'; readonly navigation: Navigation; readonly owner?: EntityRow }
  | { readonly kind: 'elements'; readonly list: ExpressionNode; readonly variables: Variables }
  | { readonly kind: 'query'; readonly definition: QueryDefinition };

export interface Group {
  readonly kind: 'group';
  readonly key: Bound;
  readonly element: Bound;
}

/** The meaning of the parameters of the lambdas around an expression. */
export type Variables = (parameter: ParameterNode) => Bound | undefined;

export const NO_VARIABLES: Variables = () => undefined;

export interface Scope {
  readonly context: Context;
  readonly variables: Variables;
}

export function entity(row: EntityRow): Entity {
  return { kind: 'entity', row };
}

export function valuesOf(row: EntityRow, properties: readonly Property[]): tree.Expression[] {
  return properties.map((property) => row.value(property));
}

export function labelOf(bound: Bound): string {
  switch (bound.kind) {
    case 'scalar':
      return bound.label;
    case 'entity':
      return bound.row.type.name;
    case 'owned':
      return `${bound.row.type.name}.${bound.owned.path.join('.')}`;
    case 'collection': {
      const { origin } = bound;
      if (origin.kind === 'elements') return 'a list';
      if (origin.kind === 'query') return `a query of ${origin.definition.type.name}`;
      return `${origin.navigation.declaringType.name}.${origin.navigation.name}`;
    }
    default:
      return { constant: 'a value', untyped: 'a sql fragment', shape: 'a selected object', group: 'a group' }[
        bound.kind
      ];
  }
}
