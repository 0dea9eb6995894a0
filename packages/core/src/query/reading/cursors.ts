import { QueryError } from '../../errors/errors';
import type { EntityType } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { shortDigest } from '../../values/digest';
import { jsonToStored, storedToJson } from '../../values/json-form';
import type { Stored, ValueType } from '../../values/value-type';
import { codecOf } from '../binding/operands';
import type { Relation } from '../binding/relation';
import { UNSTATED } from '../binding/steps';
import type { Outputs, Row } from './outputs';

const FORMAT = 1;

/** The places in a query's order, as text that a client can hand back. */
export interface Cursors {
  /** Keeps the rows that come after the cursor. */
  seek(cursor: unknown): void;
  /** The cursor of the last row of a page of this size. */
  after(row: Row, size: number): string;
}

export function cursorsFor(type: EntityType, relation: Relation, outputs: Outputs): Cursors {
  const keys = relation.ordering();
  const stamp = stampOf(type, keys);
  // Where values cannot tell a row's place, its number has to.
  if (!relation.identity || keys.some(({ expression }) => expression.type === UNSTATED)) {
    let skipped = 0;
    return {
      seek(cursor: unknown): void {
        const [count] = decode(cursor, stamp, [tree.LONG]);
        if (typeof count !== 'number' || count < 0) throw invalidCursor();
        relation.skip((skipped = count));
      },
      after: (_row, size) => encode(stamp, [tree.LONG], [Math.max(skipped, relation.offset) + size]),
    };
  }
  const types = keys.map(({ expression }) => expression.type);
  const readers = keys.map(({ expression }) => outputs.stored(expression, 'a sort key'));
  return {
    seek: (cursor) => relation.filter(beyond(keys, decode(cursor, stamp, types))),
    after: (row) =>
      encode(
        stamp,
        types,
        readers.map((read) => read(row)),
      ),
  };
}

/** `a >= x AND (a > x OR …)`, whose first part an index can serve. Null is the smallest value. */
function beyond(keys: readonly tree.Ordering[], values: readonly Stored[]): tree.Expression {
  return keys.reduceRight<tree.Expression>((tail, { expression, descending }, index) => {
    const value = tree.parameter(values[index], expression.type);
    const past = (orEqual: boolean): tree.Expression => {
      if (value.nullable && descending) return orEqual ? tree.isNull(expression) : tree.FALSE;
      if (value.nullable) return orEqual ? tree.TRUE : tree.isNotNull(expression);
      if (!descending) return tree.compare(orEqual ? 'gte' : 'gt', expression, value);
      return tree.or([
        tree.compare(orEqual ? 'lte' : 'lt', expression, value),
        expression.nullable ? tree.isNull(expression) : undefined,
      ]);
    };
    return tail === tree.FALSE ? past(false) : tree.and([past(true), tree.or([past(false), tail])]);
  }, tree.FALSE);
}

/** Tells the cursors of one order from those of another. It is no signature. */
function stampOf({ name }: EntityType, keys: readonly tree.Ordering[]): string {
  const order = keys.map(({ expression, descending }) => [
    expression.kind === 'column' ? expression.name : expression.kind,
    expression.type.kind,
    descending,
  ]);
  return shortDigest(JSON.stringify([name, order]), 8, 'base64url');
}

function encode(stamp: string, types: readonly ValueType[], values: readonly Stored[]): string {
  const json = values.map((value, index) => (value === null ? null : storedToJson(types[index], value)));
  return Buffer.from(JSON.stringify([FORMAT, stamp, ...json])).toString('base64url');
}

/** A cursor comes from a client, so each value is checked like any other. */
function decode(cursor: unknown, stamp: string, types: readonly ValueType[]): Stored[] {
  try {
    if (typeof cursor !== 'string') throw invalidCursor();
    const [format, given, ...json] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[];
    if (format !== FORMAT || given !== stamp || json.length !== types.length) throw invalidCursor();
    return json.map((value, index) => {
      if (value === null) return null;
      const { kind, scale } = types[index];
      const codec = codecOf({ kind, scale });
      const stored = jsonToStored(codec.type, value);
      if (typeof value === 'object' || codec.problem(codec.read(stored))) throw invalidCursor();
      return stored;
    });
  } catch {
    throw invalidCursor();
  }
}

function invalidCursor(): QueryError {
  return new QueryError(
    'invalidCursor',
    "The cursor is not the 'next' of a page of this query in this order. Start again from the first page.",
  );
}
