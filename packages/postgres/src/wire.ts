import {
  bytesToBuffer,
  datetimeToIso,
  elementType,
  jsonToStored,
  parseJson,
  standardDecoder,
  storedToJsonText,
  unchanged,
  unreadable,
  type Decoder,
  type Encoder,
  type ValueType,
  type WireFormat,
} from '@keyweave/core/driver';
import { formatArray, parseArray } from './array-text';
import { isNativeArray } from './column-types';

function arrayEncoder(element: ValueType): Encoder {
  const encode = encoder(element);
  return (stored) =>
    formatArray(
      (parseJson(stored) as unknown[]).map((json) =>
        json === null ? null : encode(jsonToStored(element, json)),
      ),
    );
}

function arrayDecoder(element: ValueType): Decoder {
  const decode = decoder(element);
  return (wire) => {
    const items = parseArray(wire as string).map((text) => (text === null ? null : decode(text)));
    return `[${items.map((item) => storedToJsonText(element, item)).join(',')}]`;
  };
}

function decodeBytes(wire: unknown): string {
  const text = wire as string;
  if (!text.startsWith('\\x')) throw unreadable('bytes');
  return Buffer.from(text.slice(2), 'hex').toString('latin1');
}

function encoder(type: ValueType): Encoder {
  if (type.array) return isNativeArray(type) ? arrayEncoder(elementType(type)) : unchanged;
  if (type.kind === 'datetime') return datetimeToIso;
  return type.kind === 'bytes' ? bytesToBuffer : unchanged;
}

function decoder(type: ValueType): Decoder {
  if (isNativeArray(type)) return arrayDecoder(elementType(type));
  return type.kind === 'bytes' && !type.array ? decodeBytes : standardDecoder(type);
}

/** Every value arrives as the server's own text, whatever parsers the application has given to `pg`. */
export const postgresWire: WireFormat = { encoder, decoder };
