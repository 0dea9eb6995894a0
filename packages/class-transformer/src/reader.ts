import { ValidationError, type ValidationProblem } from '@keyweave/core';
import { aOrAn, isPlainObject, isSubtype, keyLinks, type EntityType } from '@keyweave/core/internal';
import { declared, takesUnmapped, TYPE, type Allowance } from './allowance';
import { acceptedMembers } from './library';
import type { Limits, ReadOptions } from './options';
import { problemAt, within, type Place } from './place';
import { decodeScalar } from './scalars';
import { define, type Member, type Members, type Shape, type Shapes } from './shapes';
import { Veils } from './veil';

const MOST_PROBLEMS = 100;
const DEEPEST_VALUE = 128;

/** The library passes over these in silence. */
const SKIPPED_KEYS = ['__proto__', 'constructor'];

export type Form = 'entity' | 'entities' | 'patch';

/** Reads one graph, and reports all its problems together. */
export class Reader {
  private readonly veils = new Veils<never>();
  private readonly problems: ValidationProblem[] = [];
  private readonly identified = new Map<unknown, { readonly entity: object; readonly type: EntityType }>();
  /** A `$ref` may come before its `$id`. */
  private readonly links: (() => void)[] = [];
  private count = 0;

  constructor(
    private readonly shapes: Shapes,
    private readonly limits: Required<Limits>,
    private readonly options: ReadOptions,
  ) {}

  read(target: EntityType, json: unknown, allowance: Allowance, form: Form): unknown {
    let result: unknown;
    const [list, patch] = [form === 'entities', form === 'patch'];
    const place = { className: target.name, path: '', depth: -1, patch };
    if (json === null) this.report(place, 'invalidValue', 'must not be null');
    else
      this.member({ kind: 'navigation', target, list }, json, allowance, place, (value) => (result = value));
    for (const link of this.links) link();
    if (this.problems.length > 0) throw new ValidationError(this.problems);
    return result;
  }

  private member(
    member: Member,
    json: unknown,
    allowance: Allowance,
    place: Place,
    set: (value: unknown) => void,
  ): void {
    if (json === null) {
      if (member.kind === 'navigation' ? member.list : !member.nullable)
        return this.report(place, 'invalidValue', 'must not be null');
      // Clearing it would also clear the members that are not allowed.
      if (member.kind === 'owned' && allowance !== 'all') return this.refuse(place);
      return set(null);
    }
    if (member.kind === 'scalar') {
      const decoded = decodeScalar(member.codec, json);
      return 'value' in decoded ? set(decoded.value) : this.report(place, 'invalidValue', decoded.problem);
    }
    const one = (item: unknown, at: Place, assign: (value: unknown) => void): void => {
      if (!isPlainObject(item)) return this.report(at, 'invalidValue', 'must be an object');
      if (++this.count > this.limits.maxEntities)
        this.stop(at, `is among more than ${this.limits.maxEntities} objects`);
      if (member.kind === 'navigation')
        return this.entity(member.target, item, allowance, { ...at, depth: at.depth + 1 }, assign);
      const { shape, whole } = member;
      const inside = { ...at, patch: at.patch && !whole };
      assign(this.fill(blank(shape, inside), shape, item, allowance, inside));
    };
    if (!member.list) return one(json, place, set);
    if (!Array.isArray(json)) return this.report(place, 'invalidValue', 'must be an array');
    const items: unknown[] = new Array(json.length).fill(undefined);
    for (const [index, item] of json.entries())
      one(item, within(place, index), (value) => (items[index] = value));
    set(items);
  }

  private entity(
    target: EntityType,
    json: Members,
    allowance: Allowance,
    place: Place,
    set: (value: unknown) => void,
  ): void {
    if (place.depth > this.limits.maxDepth)
      this.stop(place, `lies more than ${this.limits.maxDepth} navigations deep`);
    const { $id, $ref, [TYPE]: typeName, ...entries } = json;
    if ($ref !== undefined) {
      // An object made under one path's allowance must not turn up under another's.
      if (allowance !== 'all') return this.report(within(place, '$ref'), 'notAllowed', 'may not be set');
      return void this.links.push(() => {
        const found = this.identified.get($ref);
        if (found && isSubtype(found.type, target)) return set(found.entity);
        this.report(place, 'invalidReference', `must refer to the $id of ${aOrAn(target.name)}`);
      });
    }
    const link = allowance !== 'all' && allowance.size === 0 && place.depth > 0;
    const type = this.chooseType(target, typeName, link || allowance === 'all' || allowance.has(TYPE), place);
    if (!type) return;
    const shape = this.shapes.of(type);
    // With no $type, the stored row tells the class.
    const open = place.patch && typeName === undefined && target.concreteTypes.length > 1;
    const entity = open ? {} : blank(shape, place);
    if ($id !== undefined && this.identified.has($id))
      this.report(place, 'invalidReference', 'has an $id that another has too');
    else if ($id !== undefined) this.identified.set($id, { entity, type });

    const key = link ? type.key.filter(({ hidden }) => !hidden).map(({ path }) => path[0]) : [];
    const given = this.fill(
      entity,
      shape,
      entries,
      link ? new Map(key.map((name) => [name, 'all'])) : allowance,
      place,
    );
    // Without a key it would be taken for a new entity, and inserted.
    const keyless = (name: string): boolean => [undefined, null, 0, 0n, ''].includes(given[name] as never);
    if (link && (key.length === 0 || key.some(keyless)))
      this.report(place, 'keyRequired', `must have the key of ${aOrAn(target.name)}`);
    if (link) keyLinks.add(entity);
    set(entity);
  }

  private chooseType(target: EntityType, name: unknown, free: boolean, place: Place): EntityType | undefined {
    const { concreteTypes } = target;
    const implied =
      concreteTypes.length === 1 ? concreteTypes[0] : concreteTypes.find((type) => type === target);
    if (name === undefined ? implied : name === implied?.name) return implied;
    if (name === undefined && place.patch) return target;
    const at = within(place, TYPE);
    if (name !== undefined && !free) return void this.report(at, 'notAllowed', 'may not be set');
    const type = concreteTypes.find((each) => each.name === name);
    if (!type)
      this.report(at, 'invalidValue', `must be one of ${concreteTypes.map((each) => each.name).join(', ')}`);
    return type;
  }

  private fill(instance: object, shape: Shape, json: Members, allowance: Allowance, place: Place): Members {
    const entries: Members = {};
    for (const [name, value] of Object.entries(json)) {
      if (SKIPPED_KEYS.includes(name)) this.refuse(within(place, name));
      else entries[name] = this.veils.cover(value);
    }
    for (const [name, veiled] of acceptedMembers(shape.prototype, entries, this.options)) {
      const [member, at] = [shape.members.get(name), within(place, name)];
      const below = allowance === 'all' ? allowance : allowance.get(name);
      const assign = (value: unknown): void =>
        place.patch && member ? define(instance, name, value) : void ((instance as Members)[name] = value);
      if (member && below) this.member(member, this.unveil(veiled, at), below, at, assign);
      else if (below && takesUnmapped(shape, name)) assign(this.unveil(veiled, at));
      // What a getter showed may come back with the rest.
      else if (member || takesUnmapped(shape, name) || !declared(shape, name)) this.refuse(at);
    }
    return instance as Members;
  }

  /** A @Transform may have put veiled objects into new ones. */
  private unveil(veiled: unknown, place: Place, level: number = 0): unknown {
    const { value } = this.veils.lift(veiled);
    if (value !== veiled) return value;
    if (level > DEEPEST_VALUE) this.stop(place, `nests more than ${DEEPEST_VALUE} levels deep`);
    if (Array.isArray(value)) return value.map((item) => this.unveil(item, place, level + 1));
    if (!isPlainObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [name, this.unveil(item, place, level + 1)]),
    );
  }

  private refuse(place: Place): void {
    if (this.options.others !== 'ignore') this.report(place, 'notAllowed', 'may not be set');
  }

  private report(place: Place, code: string, fault: string): void {
    if (this.problems.push(problemAt(place, code, fault)) >= MOST_PROBLEMS)
      throw new ValidationError(this.problems);
  }

  private stop(place: Place, fault: string): never {
    throw new ValidationError([problemAt(place, 'limitExceeded', fault)]);
  }
}

function blank(shape: Shape, { patch }: Place): object {
  if (patch) return Object.create(shape.prototype) as object;
  const instance = shape.create() as Members;
  for (const [name, { kind }] of shape.members) {
    // An initial [] would pass for a collection that was loaded and is empty.
    if (kind === 'navigation' && instance[name] !== undefined) instance[name] = undefined;
  }
  return instance;
}
