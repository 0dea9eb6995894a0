import { createCodec, datetimeFromText, elementType, type ValueType } from '@keyweave/core/driver';
import { jsonProblem, type Codec } from '@keyweave/core/internal';

const INTEGER = /^-?\d{1,20}$/;
const ZONED = /T.*(?:Z|[+-]\d\d:\d\d)$/;

/** Worded for whoever wrote the JSON, where the codec's own words are for TypeScript. */
const JSON_FORMS: Partial<Record<ValueType['kind'], string>> = {
  bigint: "must be a whole number of 64 bits in a string, such as '12'",
  datetime: "must be an instant with its zone, such as '2026-03-08T02:30:00Z'",
  bytes: 'must be bytes in base64',
};

/** Whether a property's value has no JSON form of its own, so that its column's value stands for it. */
export function travelsConverted(codec: Codec, value: unknown): boolean {
  return codec.converted === true && value !== undefined && jsonProblem(value) !== undefined;
}

export function columnValue(codec: Codec, value: unknown): unknown {
  return createCodec(codec.type).read(codec.write(value));
}

/** Undefined when JSON has a form for the kind, and this is not it. */
function fromJsonForm({ kind }: ValueType, json: unknown): unknown {
  if (kind === 'bigint' && Number.isSafeInteger(json)) return BigInt(json as number);
  if (!JSON_FORMS[kind] || (typeof json === 'object' && json !== null) || typeof json === 'bigint')
    return json;
  if (typeof json !== 'string') return undefined;
  if (kind === 'bigint') return INTEGER.test(json) ? BigInt(json) : undefined;
  if (kind === 'bytes') {
    const bytes = Buffer.from(json, 'base64');
    return bytes.toString('base64') === json ? new Uint8Array(bytes) : undefined;
  }
  try {
    // Date's own parser takes 30 February, and reads an instant with no zone in local time.
    return ZONED.test(json) ? new Date(datetimeFromText(json)) : undefined;
  } catch {
    return undefined;
  }
}

export type Decoded = { readonly value: unknown } | { readonly problem: string };

function decodeColumn(codec: Codec, json: unknown): Decoded {
  const { type } = codec;
  const items = (type.array && Array.isArray(json) ? json : [json]).map((item) =>
    fromJsonForm(elementType(type), item),
  );
  const form = items.includes(undefined) ? JSON_FORMS[type.kind] : undefined;
  if (form) return { problem: type.array ? `must be an array whose elements ${form}` : form };
  const value = type.array && Array.isArray(json) ? items : items[0];
  const problem = codec.problem(value);
  return problem ? { problem } : { value: codec.read(codec.write(value)) };
}

function decodeConverted(codec: Codec, json: unknown): Decoded {
  const problem = codec.problem(json);
  try {
    // A lenient converter may take a string where the property holds an object.
    const again = problem === undefined ? codec.read(codec.write(json)) : undefined;
    if (typeof again === typeof json && travelsConverted(codec, again) === travelsConverted(codec, json)) {
      return { value: again };
    }
    const column = createCodec(codec.type);
    const decoded = decodeColumn(column, json);
    if ('problem' in decoded) return decoded;
    const value = codec.read(column.write(decoded.value));
    if (travelsConverted(codec, value) && codec.problem(value) === undefined) return { value };
  } catch {
    // The converter's own message may quote the value.
  }
  return { problem: 'must be a value that its converter takes' };
}

/** A property's value from its JSON form, as a copy that shares nothing with it. */
export function decodeScalar(codec: Codec, json: unknown): Decoded {
  return codec.converted ? decodeConverted(codec, json) : decodeColumn(codec, json);
}
