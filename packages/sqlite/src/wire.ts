import {
  booleanToBit,
  bytesToBuffer,
  datetimeToIso,
  standardDecoder,
  unchanged,
  type Encoder,
  type ValueType,
  type WireFormat,
} from '@keyweave/core/driver';

function encoder(type: ValueType): Encoder {
  if (type.array) return unchanged;
  switch (type.kind) {
    case 'boolean':
      return booleanToBit;
    case 'datetime':
      return datetimeToIso;
    case 'bytes':
      return bytesToBuffer;
    default:
      return unchanged;
  }
}

/** Integers arrive as numbers, or as bigints past 2^53. A number is always bound as a REAL. */
export const sqliteWire: WireFormat = { encoder, decoder: standardDecoder };
