import { aOrAn } from '../../errors/articles';
import { QueryError } from '../../errors/errors';
import type { EntityType, Property } from '../../model/entity-model';
import { generate } from '../../tracking/generate';
import type { Snapshot, StoredEntity } from '../../tracking/snapshot';
import { jsonToStored, parseJson } from '../../values/json-form';
import type { Stored } from '../../values/value-type';
import type { EntityRow } from '../binding/bound';
import { type Outputs, type Row, whileReading } from './outputs';

/** Generating code costs about as much as reading this many rows without it. */
const ROWS_BEFORE_COMPILING = 500;

export type PropertyChoice = (property: Property) => boolean;

/** Reads the values of a row that is known to be of this concrete type. The key is always among them. */
export function snapshotReader(
  outputs: Outputs,
  source: EntityRow,
  type: EntityType,
  chosen: PropertyChoice = () => true,
): (row: Row) => Snapshot {
  const properties = type.properties.filter((property) => type.key.includes(property) || chosen(property));
  const cells = properties.map((property) => source.cell(type, property));
  const indexes = properties.map(({ index }) => index);
  const places = cells.map(({ sql }) => outputs.placeOf(sql));
  const decoders = cells.map(({ sql, jsonKey }, i) => {
    const decode = outputs.wire.decoder(sql.type);
    return jsonKey === undefined
      ? decode
      : (wire: unknown): Stored => memberOf(decode(wire), jsonKey, properties[i]);
  });
  const blank: Snapshot = type.properties.map(() => undefined);
  const interpreted = (row: Row): Snapshot => {
    const snapshot = blank.slice();
    let i = 0;
    try {
      for (; i < places.length; i++) {
        const wire = row[places[i]];
        snapshot[indexes[i]] = wire === null ? null : decoders[i](wire);
      }
    } catch (error) {
      throw whileReading(`${type.name}.${properties[i].name}`, error);
    }
    return snapshot;
  };

  // Straight-line code lets each decoder be inlined. On an error, the loop runs again to name the property.
  const compile = (): typeof interpreted | undefined => {
    const values = blank.map(() => 'undefined');
    indexes.forEach(
      (index, i) => (values[index] = `(wire = row[${places[i]}]) === null ? null : decode${i}(wire)`),
    );
    return generate(
      { interpreted, ...Object.fromEntries(decoders.map((decode, i) => [`decode${i}`, decode])) },
      `return (row) => { let wire; try { return [${values.join(', ')}]; } catch { return interpreted(row); } };`,
    );
  };
  let read = interpreted;
  let rowsLeft = ROWS_BEFORE_COMPILING;
  return (row) => {
    if (rowsLeft > 0 && --rowsLeft === 0) read = compile() ?? interpreted;
    return read(row);
  };
}

function memberOf(json: Stored, key: string, { codec }: Property): Stored {
  const members = parseJson(json) as Record<string, unknown> | null;
  const member = members !== null && Object.hasOwn(members, key) ? members[key] : null;
  return member === null ? null : jsonToStored(codec.type, member);
}

/** Prepares something for each concrete type, and gives the one that a row is of. */
export function byConcreteType<T>(
  outputs: Outputs,
  source: EntityRow,
  prepare: (type: EntityType) => T,
): (row: Row) => T {
  const prepared = new Map(source.type.concreteTypes.map((type) => [type, prepare(type)]));
  const tag = source.tag();
  if (!tag) {
    const [only] = prepared.values();
    return () => only;
  }
  const read = outputs.stored(tag.sql, `the class of ${aOrAn(source.type.name)}`);
  const byTag = new Map([...tag.types].map(([value, type]) => [value, prepared.get(type)]));
  return (row) => {
    const found = byTag.get(read(row));
    if (found !== undefined) return found;
    const { name } = source.type;
    const cause =
      tag.sql.kind === 'column'
        ? `the discriminator '${tag.sql.name}' holds an unknown value`
        : 'it is in the tables of none';
    throw new QueryError(
      'unknownDiscriminator',
      `A row of ${name} belongs to no mapped class: ${cause}. ` +
        'List its class among the entities, with the right @DiscriminatorValue(), or leave such rows out with ofType().',
    );
  };
}

export function storedReader(
  outputs: Outputs,
  source: EntityRow,
  chosen: PropertyChoice,
): (row: Row) => StoredEntity {
  const readerOf = byConcreteType(outputs, source, (type) => ({
    type,
    read: snapshotReader(outputs, source, type, chosen),
  }));
  return (row) => {
    const { type, read } = readerOf(row);
    return { type, snapshot: read(row) };
  };
}
