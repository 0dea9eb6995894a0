import { isDate, isMap, isSet, isUint8Array } from 'node:util/types';
import { KeyweaveError } from '@keyweave/core';
import {
  openingWith,
  isPlainObject,
  parsePaths,
  type EntityType,
  type PathTree,
} from '@keyweave/core/internal';
import { exposedMembers } from './library';
import type { Limits, WriteOptions } from './options';
import { columnValue, travelsConverted } from './scalars';
import { define, type Member, type Members, type Shape, type Shapes } from './shapes';
import { Veils } from './veil';

const NO_PATHS: PathTree = new Map();

/** Above the depth of any JSON column. It ends the walk of an unmapped value that holds itself. */
const DEEPEST_VALUE = 128;

interface Note {
  readonly member?: Member;
  readonly paths?: PathTree;
}

interface Pending {
  readonly entity: object;
  readonly type: EntityType;
  readonly paths: PathTree;
  readonly depth: number;
  readonly plain: Members;
}

/** Writes one graph, breadth first, so that with references an entity is spelled out where it lies highest. */
export class Writer {
  private readonly veils = new Veils<Note>();
  private readonly queue: Pending[] = [];
  private readonly ids = new Map<object, string>();
  /** With references, an entity is written once, so it takes the paths of every place that it has. */
  private readonly pathsByEntity = new Map<object, Set<PathTree>>();
  private depth = -1;

  constructor(
    private readonly shapes: Shapes,
    private readonly limits: Required<Limits>,
    private readonly options: WriteOptions,
  ) {}

  writeAll(entities: readonly object[]): Members[] {
    const trees = new Map<EntityType, PathTree>();
    const roots = entities.map((entity) => {
      const type = this.shapes.typeOf(entity);
      if (!type) {
        const message =
          'toPlain() takes instances of the entity classes of its database, or an array of them.';
        throw new KeyweaveError('unknownEntity', message);
      }
      if (!trees.has(type.root)) trees.set(type.root, parsePaths(type.root, this.options.include ?? []));
      const paths = trees.get(type.root)!;
      if (this.options.references) this.gatherPaths(entity, paths);
      return this.enqueue(entity, type, paths);
    });
    for (const { entity, type, paths, depth, plain } of this.queue) {
      this.depth = depth;
      this.fill(plain, entity, this.shapes.of(type), paths, 0);
    }
    return roots;
  }

  private gatherPaths(entity: object, paths: PathTree): void {
    const known = this.pathsByEntity.get(entity) ?? new Set();
    if (known.has(paths)) return;
    this.pathsByEntity.set(entity, known.add(paths));
    for (const [name, below] of paths) {
      for (const target of [(entity as Members)[name] ?? []].flat()) this.gatherPaths(target, below);
    }
  }

  private enqueue(entity: object, type: EntityType, paths: PathTree): Members {
    const id = this.ids.get(entity);
    if (id) return { $ref: id };
    const { maxDepth, maxEntities } = this.limits;
    if (this.depth >= maxDepth)
      throw tooLarge(`lies more than ${maxDepth} navigations deep`, type.name, 'maxDepth');
    if (this.queue.length >= maxEntities)
      throw tooLarge(`is among more than ${maxEntities} entities`, type.name, 'maxEntities');
    const plain: Members = {};
    if (this.options.references) this.ids.set(entity, (plain.$id = String(this.ids.size + 1)));
    if (type.base || type.concreteTypes.length > 1) plain.$type = type.name;
    this.queue.push({ entity, type, paths, depth: this.depth + 1, plain });
    return plain;
  }

  private follows(entity: object, name: string, paths: PathTree): boolean {
    if (!this.options.references) return paths.has(name);
    return (
      !this.options.include || [...(this.pathsByEntity.get(entity) ?? [])].some((tree) => tree.has(name))
    );
  }

  private fill(
    plain: Members,
    instance: object,
    shape: Shape | undefined,
    paths: PathTree,
    level: number,
  ): Members {
    const shown = (name: string): boolean =>
      shape?.members.get(name)?.kind !== 'navigation' ||
      (this.follows(instance, name, paths) && (instance as Members)[name] !== undefined);
    const read = (name: string | symbol): unknown => {
      const member = typeof name === 'string' && shape?.members.get(name);
      // A literal that stands for an entity or an owned value must hide what that class hides.
      if (name === 'constructor' && shape && isPlainObject(instance)) return shape.prototype.constructor;
      if (!member) return this.veils.read(instance, name);
      if (!shown(name)) return undefined;
      const value = (instance as Members)[name];
      if (member.kind !== 'scalar') return this.veils.cover(value, { member, paths: paths.get(name) });
      if (!travelsConverted(member.codec, value)) return this.veils.cover(value);
      if (typeof value !== 'object') return this.veils.cover(columnValue(member.codec, value));
      return this.veils.coverWhole(value as object, { member });
    };
    const names = [...new Set([...Object.keys(instance), ...(shape?.members.keys() ?? [])])].filter(shown);
    return this.copy(Object.entries(exposedMembers(instance, names, read, this.options)), plain, level);
  }

  private copy(entries: Iterable<[unknown, unknown]>, plain: Members, level: number): Members {
    for (const [name, value] of entries) {
      const json = this.toJson(value, level + 1);
      if (json !== undefined) define(plain, String(name), json);
    }
    return plain;
  }

  private toJson(veiled: unknown, level: number): unknown {
    const { value, note: { member, paths = NO_PATHS } = {} } = this.veils.lift(veiled);
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'function') return undefined;
    if (typeof value !== 'object' || value === null) return value;
    if (level > DEEPEST_VALUE) {
      const message = `A member holds itself, or nests more than ${DEEPEST_VALUE} levels deep. Mark it @Exclude().`;
      throw new KeyweaveError('limitExceeded', message);
    }
    if (member?.kind === 'scalar') return this.toJson(columnValue(member.codec, value), level);
    if (member?.kind === 'owned') return this.fill({}, value, member.shape, NO_PATHS, level);
    if (isDate(value)) return value.toJSON();
    if (isUint8Array(value)) return Buffer.from(value).toString('base64');
    if (Array.isArray(value) || isSet(value))
      return [...value].map((item) => this.toJson(item, level + 1) ?? null);
    if (isMap(value)) return this.copy(value, {}, level);
    const type = this.shapes.typeOf(value) ?? (member?.kind === 'navigation' ? member.target : undefined);
    if (type) return this.enqueue(value, type, paths);
    if (isPlainObject(value)) return this.copy(Object.entries(value), {}, level);
    const { toJSON } = value as { toJSON?: () => unknown };
    return toJSON
      ? this.toJson(toJSON.call(value), level + 1)
      : this.fill({}, value, undefined, NO_PATHS, level);
  }
}

function tooLarge(fault: string, className: string, limit: keyof Limits): KeyweaveError {
  return new KeyweaveError(
    'limitExceeded',
    `${openingWith(className)} ${fault}. Include less, or raise ${limit}.`,
  );
}
