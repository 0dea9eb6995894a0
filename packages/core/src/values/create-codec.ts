import type { Codec } from './codec';
import { listCodec } from './list-codec';
import { scalarCodec } from './scalar-codecs';
import { elementType, type Stored, type ValueType } from './value-type';

/** Between a property's own type and that of its column. Neither direction sees null. */
export interface Converter<Value = unknown, ColumnValue = unknown> {
  toDatabase(value: Value): ColumnValue;
  fromDatabase(value: ColumnValue): Value;
}

/** With a converter, the rules apply to what it gives. */
export interface CodecOptions {
  readonly converter?: Converter;
  /** Refuses the empty string. */
  readonly required?: boolean;
  /** Of a string or bytes; in a list, of each element. */
  readonly minLength?: number;
  /** Reads bytes as a `Buffer`, for a member that is declared as one. */
  readonly buffer?: boolean;
}

/** The codec that validates, writes and reads values of a type. */
export function createCodec(type: ValueType, options: CodecOptions = {}): Codec {
  let codec = scalarCodec(elementType(type), options.minLength ?? 0);
  if (options.buffer && type.kind === 'bytes') codec = readingBuffers(codec);
  if (type.values) codec = limitedTo(type.values, codec);
  if (type.array) codec = listCodec(type, codec);
  if (options.required && type.kind === 'string') codec = refusingEmpty(codec);
  return options.converter ? converting(options.converter, codec) : codec;
}

function limitedTo(values: readonly (string | number)[], codec: Codec): Codec {
  const allowed = new Set<unknown>(values);
  const listed = values.map((value) => (typeof value === 'string' ? `'${value}'` : value)).join(', ');
  return {
    ...codec,
    problem: (value) => (allowed.has(value) ? codec.problem(value) : `must be one of ${listed}`),
  };
}

function readingBuffers(codec: Codec): Codec {
  return { ...codec, read: (stored) => Buffer.from((codec.read(stored) as Uint8Array).buffer) };
}

function refusingEmpty(codec: Codec): Codec {
  return { ...codec, problem: (value) => (value === '' ? 'must not be empty' : codec.problem(value)) };
}

function converting(converter: Converter, column: Codec): Codec {
  const write = (value: unknown): Stored => column.write(converter.toDatabase(value));
  const read = (stored: Stored): unknown => converter.fromDatabase(column.read(stored));

  return {
    type: column.type,
    plain: false,
    converted: true,
    write,
    read,
    problem(value: unknown): string | undefined {
      let converted: unknown;
      try {
        converted = converter.toDatabase(value);
      } catch {
        // The converter's own message may quote the value.
        return 'must be a value that its converter takes, but toDatabase threw';
      }
      const problem =
        converted === null || converted === undefined ? 'must not be null' : column.problem(converted);
      return problem && `is converted to a value that ${problem}`;
    },
    same(value: unknown, stored: Stored): boolean {
      try {
        const converted = converter.toDatabase(value);
        if (column.same(converted, stored)) return true;
        // A converter need not write back what it read: it may encrypt, or accept several spellings.
        const original = read(stored);
        return value === original || column.same(converted, write(original));
      } catch {
        return false;
      }
    },
  };
}
