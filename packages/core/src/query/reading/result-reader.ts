import type * as tree from '../../sql/tree';
import { assignProperties, readPath } from '../../tracking/members';
import type { Snapshot } from '../../tracking/snapshot';
import type { Bound, Collection, Owned, Scalar, Shape } from '../binding/bound';
import { unselectedGroup } from '../binding/lift';
import { isOptional } from '../binding/object-operators';
import { sqlOf, untypedFragment } from '../binding/operands';
import type { Relation } from '../binding/relation';
import { entityReader } from './entity-reader';
import { planLevel } from './level';
import type { Outputs } from './outputs';
import type { Holder, Reader } from './reading';

export interface ReadOptions {
  /** The entities are locked, so tracked ones take the values that are read. */
  readonly lock?: tree.Lock;
  /** No entity comes in two rows. */
  readonly once?: boolean;
}

/** Reads a relation's element, and selects what that takes. */
export function relationReader(
  outputs: Outputs,
  { element, identity }: Relation,
  { lock, once = true }: ReadOptions = {},
): Reader {
  const key = element.kind === 'entity' ? element.row.type.key.map((part) => element.row.value(part)) : [];
  return readerOf(outputs, element, {
    lock,
    once: once && (identity?.every((value) => key.includes(value)) ?? true),
  });
}

export function readerOf(outputs: Outputs, bound: Bound, options: ReadOptions = {}): Reader {
  switch (bound.kind) {
    case 'scalar':
      return scalarReader(outputs, bound);
    case 'constant':
      return () => bound.value;
    case 'entity':
      return entityReader(outputs, bound, options);
    case 'owned':
      return ownedReader(outputs, bound);
    case 'shape':
      return shapeReader(outputs, bound, { lock: options.lock });
    case 'collection':
      return collectionReader(outputs, bound);
    case 'untyped':
      throw untypedFragment();
    case 'group':
      throw unselectedGroup();
  }
}

function scalarReader(outputs: Outputs, scalar: Scalar): Reader {
  const { codec } = scalar;
  const read = outputs.stored(sqlOf(scalar), scalar.label);
  if (codec.plain) return read;
  return (row) => {
    const stored = read(row);
    return stored === null ? null : codec.read(stored);
  };
}

function ownedReader(outputs: Outputs, bound: Owned): Reader {
  const { type } = bound.row;
  const { properties, path } = bound.owned;
  const readers = properties.map((property) =>
    outputs.stored(bound.row.value(property), `${type.name}.${property.name}`),
  );
  const optional = isOptional(bound);
  return (row) => {
    const snapshot: Snapshot = [];
    properties.forEach(({ index }, i) => (snapshot[index] = readers[i](row)));
    if (optional && snapshot.every((stored) => stored === null)) return null;
    const owner = {};
    assignProperties(type, owner, snapshot, ({ index }) => snapshot[index] !== undefined);
    return readPath(owner, path);
  };
}

function shapeReader(outputs: Outputs, { fields, array, presence }: Shape, options: ReadOptions): Reader {
  const names = [...fields.keys()];
  const readers = [...fields.values()].map((field) => readerOf(outputs, field, options));
  const witness = presence && outputs.placeOf(presence);
  // A copy of this already owns each name, so that even `__proto__` is assigned as data.
  const blank = Object.fromEntries(names.map((name) => [name, null]));
  return (row, reading) => {
    if (witness !== undefined && row[witness] === null) return null;
    const result = (array ? [] : { ...blank }) as Holder;
    for (let i = 0; i < names.length; i++) result[names[i]] = readers[i](row, reading, result, names[i]);
    return result;
  };
}

function collectionReader(outputs: Outputs, collection: Collection): Reader {
  const { level, link } = planLevel(collection);
  const linkOf = outputs.key(link);
  const { first } = collection;
  return (row, reading, holder, key) => {
    const values = linkOf(row);
    if (values) reading.request(level, values, (items) => (holder[key] = first ? (items[0] ?? null) : items));
    return first ? null : [];
  };
}
