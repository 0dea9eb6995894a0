import type { Codec } from './codec';
import { jsonToStored, parseJson, storedToJsonText } from './json-form';
import { isPlainObject, type JsonObject } from './json-value';
import { listCodec } from './list-codec';
import { unreadable } from './unreadable';
import type { Stored, ValueType } from './value-type';

export interface DocumentField {
  readonly name: string;
  readonly jsonKey: string;
  readonly nullable: boolean;
  /** For a nested document, its own `documentCodec`. */
  readonly codec: Codec;
}

export interface DocumentOptions {
  /** An array of instances, and not one. */
  readonly list: boolean;
  readonly members: readonly DocumentField[];
  readonly create: () => object;
  /** Fields that are left out on purpose. Any other unknown field is a problem. */
  readonly ignoredMembers?: ReadonlySet<string>;
  /** The column's type, where it is more than `{ kind: 'json' }`. */
  readonly type?: ValueType;
}

const JSON_TYPE: ValueType = { kind: 'json' };

/** Stored keys that the class does not map, as JSON text, so that rewriting a document keeps them. */
const unmappedEntries = new WeakMap<object, string[]>();

/** An instance of an owned class, or a list of them, as JSON. */
export function documentCodec(options: DocumentOptions): Codec {
  const type = options.type ?? JSON_TYPE;
  return options.list ? listCodec(type, instanceCodec(JSON_TYPE, options)) : instanceCodec(type, options);
}

function isAbsent(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

function isInstance(value: unknown): value is JsonObject {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function parseObject(stored: Stored): JsonObject {
  const json = parseJson(stored);
  if (isPlainObject(json)) return json;
  throw unreadable('a JSON object');
}

/** Undefined for a required member that an older document lacks, which keeps its initial value. */
function storedMember(json: JsonObject, { jsonKey, nullable, codec }: DocumentField): Stored | undefined {
  if (Object.hasOwn(json, jsonKey)) return jsonToStored(codec.type, json[jsonKey]);
  return nullable ? null : undefined;
}

function writeMember({ codec }: DocumentField, value: unknown): Stored {
  return isAbsent(value) ? null : codec.write(value);
}

function instanceCodec(
  type: ValueType,
  { members, create, ignoredMembers = new Set() }: DocumentOptions,
): Codec {
  const known = new Set([...members.map((member) => member.name), ...ignoredMembers]);
  const jsonKeys = new Set(members.map((member) => member.jsonKey));
  const labels = members.map((member) => `${JSON.stringify(member.jsonKey)}:`);
  const unknownMember = (value: JsonObject): string | undefined =>
    Object.keys(value).find((name) => !known.has(name) && value[name] !== undefined);

  return {
    type,
    plain: false,
    problem(value: unknown): string | undefined {
      if (!isInstance(value)) return 'must be an object';
      for (const { name, nullable, codec } of members) {
        if (nullable && isAbsent(value[name])) continue;
        const problem = isAbsent(value[name]) ? 'must have a value' : codec.problem(value[name]);
        if (problem) return `has a member '${name}' that ${problem}`;
      }
      const unknown = unknownMember(value);
      if (unknown === undefined) return undefined;
      return `has a member '${unknown}' that its class must map with @Column(), or leave out with @NotMapped()`;
    },
    write(value: unknown): Stored {
      const instance = value as JsonObject;
      const entries = members.map(
        (member, index) =>
          labels[index] + storedToJsonText(member.codec.type, writeMember(member, instance[member.name])),
      );
      return `{${entries.concat(unmappedEntries.get(instance) ?? []).join(',')}}`;
    },
    read(stored: Stored): unknown {
      const json = parseObject(stored);
      const instance = create() as JsonObject;
      for (const member of members) {
        const item = storedMember(json, member);
        if (item !== undefined) instance[member.name] = item === null ? null : member.codec.read(item);
      }
      const unmapped = Object.keys(json)
        .filter((key) => !jsonKeys.has(key))
        .map((key) => `${JSON.stringify(key)}:${JSON.stringify(json[key])}`);
      if (unmapped.length > 0) unmappedEntries.set(instance, unmapped);
      return instance;
    },
    same(value: unknown, stored: Stored): boolean {
      if (!isInstance(value) || unknownMember(value) !== undefined) return false;
      const json = parseObject(stored);
      return members.every((member) => {
        let item = storedMember(json, member);
        if (item === undefined) item = writeMember(member, (create() as JsonObject)[member.name]);
        const current = value[member.name];
        return isAbsent(current) ? item === null : item !== null && member.codec.same(current, item);
      });
    },
  };
}
