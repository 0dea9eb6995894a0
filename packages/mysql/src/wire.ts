import {
  booleanToBit,
  bytesToBuffer,
  datetimeToText,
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
      return datetimeToText;
    case 'bytes':
      return bytesToBuffer;
    default:
      return unchanged;
  }
}

/** Dates, decimals, JSON and integers past 2^53 travel as text, and the session's zone is UTC. */
export const mysqlWire: WireFormat = { encoder, decoder: standardDecoder };
