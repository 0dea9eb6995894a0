import type { ScalarKind } from '../values/value-type';

/** The model for clients. Within one version, fields may be added, but none is removed or changes its meaning. */
export interface ModelJson {
  readonly version: 1;
  /** Bases come before their subtypes. */
  readonly entities: readonly EntityJson[];
}

/** A mapped class. Its lists include what it inherits. A flag that is false is left out. */
export interface EntityJson {
  /** Unique: `Order`, `Lookup:colours` for a named set, `Item#2` for a second class of one name. */
  readonly name: string;
  readonly base?: string;
  readonly abstract?: true;
  /** It is read from a view. */
  readonly readOnly?: true;
  /** The entity of which this is a narrower class. */
  readonly partialOf?: string;
  /** Properties, or the references whose hidden foreign keys are in the key. */
  readonly key: readonly string[];
  readonly properties: readonly PropertyJson[];
  readonly navigations: readonly NavigationJson[];
}

/** A scalar or an owned value. With `array`, the type and the limits are those of each element. */
export interface PropertyJson {
  readonly name: string;
  /** `object` is an owned value, which has `properties`. */
  readonly type: ScalarKind | 'object';
  readonly array?: true;
  readonly nullable?: true;
  readonly length?: number;
  readonly minLength?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly enum?: readonly (string | number)[];
  /** It has a converter, so the type and the limits are those of the converted value. */
  readonly converted?: true;
  /** A new entity may leave it out. */
  readonly generated?: 'identity' | 'computed' | 'default';
  readonly concurrency?: 'check' | 'version';
  readonly properties?: readonly PropertyJson[];
}

/** A reference, or with `array` a collection. */
export interface NavigationJson {
  readonly name: string;
  /** The name of an entity. */
  readonly target: string;
  readonly array?: true;
  readonly nullable?: true;
  readonly inverse?: string;
  /** Of a reference whose foreign key is among the properties: its parts, paired with `principalKey`. */
  readonly foreignKey?: readonly string[];
  /** Properties of the target. */
  readonly principalKey?: readonly string[];
}
