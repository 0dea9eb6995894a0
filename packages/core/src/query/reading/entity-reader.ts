import type { EntityType } from '../../model/entity-model';
import { mapperOf } from '../../tracking/object-mapper';
import { tokenOf } from '../../tracking/tracker';
import type { Entity } from '../binding/bound';
import { includeLoaders } from './includes';
import type { Outputs } from './outputs';
import type { Reader } from './reading';
import type { ReadOptions } from './result-reader';
import { byConcreteType, snapshotReader } from './stored-reader';

export function entityReader(
  outputs: Outputs,
  { row: source, includes = [] }: Entity,
  { lock, once }: ReadOptions,
): Reader {
  const kindOf = byConcreteType(outputs, source, (type: EntityType) => ({
    type,
    mapper: mapperOf(type),
    read: snapshotReader(outputs, source, type),
  }));
  const presence = source.presence();
  const witness = presence ? outputs.placeOf(presence) : -1;
  const loaders = includeLoaders(outputs, source, includes, lock);
  const keyed = source.type.key.length > 0;
  const { ignored } = source.context;

  const reader: Reader = (row, reading) => {
    if (witness >= 0 && row[witness] === null) return null;
    const { type, mapper, read } = kindOf(row);
    const snapshot = read(row);
    const seen = once || !keyed ? undefined : reading.seenBy(reader);
    const known = seen?.get(tokenOf(type, snapshot));
    if (known) return known;

    const entry = keyed ? reading.tracker?.resolve(type, snapshot, ignored) : undefined;
    if (lock && entry) reading.tracker?.refresh(entry, snapshot);
    const entity = entry ? entry.entity : mapper.materialize(snapshot);
    seen?.set(tokenOf(type, snapshot), entity);
    for (const load of loaders) load({ type, snapshot, entity, entry }, reading, row);
    return entity;
  };
  return reader;
}
