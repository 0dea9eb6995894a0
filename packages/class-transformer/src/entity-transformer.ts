import { KeyweaveError, type Database, type Patch } from '@keyweave/core';
import { modelOf } from '@keyweave/core/internal';
import { parseAllowance } from './allowance';
import type { Limits, ReadOptions, WriteOptions } from './options';
import { Reader, type Form } from './reader';
import { Shapes } from './shapes';
import { Writer } from './writer';

type EntityClass<T> = abstract new (...parameters: never[]) => T;

/** Deeper input could overflow the stack. */
const HIGHEST_DEPTH = 256;

/** Turns a database's entities into JSON data and back, under their class-transformer decorators. Make one a database. */
export class EntityTransformer {
  readonly #shapes: Shapes;
  readonly #limits: Required<Limits>;

  constructor(database: Database, { maxDepth = 32, maxEntities = 100_000 }: Limits = {}) {
    if (
      ![maxDepth, maxEntities].every((limit) => Number.isInteger(limit) && limit >= 0) ||
      maxDepth > HIGHEST_DEPTH
    ) {
      const message = `maxDepth and maxEntities must be whole numbers, and maxDepth at most ${HIGHEST_DEPTH}.`;
      throw new KeyweaveError('invalidOptions', message);
    }
    this.#shapes = new Shapes(modelOf(database));
    this.#limits = { maxDepth, maxEntities };
  }

  /** Data that `JSON.stringify` takes as it is. A navigation is left out unless it is included and loaded. */
  toPlain(entities: readonly object[], options?: WriteOptions): Record<string, unknown>[];
  toPlain(entity: object, options?: WriteOptions): Record<string, unknown>;
  toPlain(given: object, options: WriteOptions = {}): unknown {
    const writer = new Writer(this.#shapes, this.#limits, options);
    return Array.isArray(given) ? writer.writeAll(given as object[]) : writer.writeAll([given])[0];
  }

  /** A new, untracked entity, whose other members keep their initial values. Bad data is a `ValidationError`. */
  toEntity<T extends object>(entityClass: EntityClass<T>, data: unknown, options: ReadOptions): T {
    return this.#read(entityClass, data, options, 'entity') as T;
  }

  /** As `toEntity`, for an array, whose elements may refer to each other. */
  toEntities<T extends object>(entityClass: EntityClass<T>, data: unknown, options: ReadOptions): T[] {
    return this.#read(entityClass, data, options, 'entities') as T[];
  }

  /** Only the members that the data has, for `db.merge`. */
  toPatch<T extends object>(entityClass: EntityClass<T>, data: unknown, options: ReadOptions): Patch<T> {
    return this.#read(entityClass, data, options, 'patch') as Patch<T>;
  }

  #read(entityClass: EntityClass<object>, data: unknown, options: ReadOptions, form: Form): unknown {
    const type = this.#shapes.typeOfClass(entityClass);
    if (!type) {
      throw new KeyweaveError(
        'unknownEntity',
        `${entityClass.name} is not an entity of this model. List it in entities.`,
      );
    }
    const allowance = parseAllowance(this.#shapes, type, (options as ReadOptions | undefined)?.allow);
    return new Reader(this.#shapes, this.#limits, options).read(type, data, allowance, form);
  }
}
