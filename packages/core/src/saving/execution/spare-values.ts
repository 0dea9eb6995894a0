import { ValidationError } from '../../errors/errors';
import { type Column, describeTable } from '../../model/table-model';
import type { Session } from '../../sql/driver';
import type { RowWriter } from '../../sql/row-writer';
import { settled } from '../../tracking/changes/cell';
import { problemWith } from '../../tracking/changes/change';
import { groupBy } from '../../values/collections';
import { decimalFromText } from '../../values/decimal-text';
import { uuidV7 } from '../../values/uuid';
import type { Stored, ValueType } from '../../values/value-type';
import type { SpareValue } from '../plan/plan';
import type { RowWrite } from '../plan/row-write';
import type { TableLayout } from '../plan/table-layout';

const INTEGER_LIMITS: Partial<Record<ValueType['kind'], bigint>> = {
  smallint: 2n ** 15n - 1n,
  int: 2n ** 31n - 1n,
  long: 2n ** 53n - 1n,
  bigint: 2n ** 63n - 1n,
};
const ROOMY_INTEGERS = 2 ** 31 - 1;
const DAY = 86_400_000;
/** Inside the range of every database's timestamp types. */
const LATE_INSTANT = Date.UTC(2037, 11, 31);
/** Asking for a few more than are needed makes a second round trip rare. */
const SURPLUS = 16;

/** Gives each spare a value that no stored row holds and that the save does not write. */
export async function chooseSpares(
  writer: RowWriter,
  session: Session,
  spares: readonly SpareValue[],
  rows: readonly RowWrite[],
): Promise<void> {
  for (const wanted of groupBy(spares, (spare) => spare.column).values()) {
    const { layout, place, table, column } = wanted[0];
    const unique = layout.uniques.some(({ places }) => places.includes(place));
    const taken = valuesInPlay(layout, place, rows);
    const candidates = await candidatesFor(writer, session, wanted[0]);
    // Where values are plenty each row gets its own, since a table may have a unique index that the model lacks.
    const shared = !unique && !isRoomy(writer, column);
    const unserved = shared ? [wanted[0]] : [...wanted];
    while (unserved.length > 0) {
      const offered = take(candidates, unserved.length + SURPLUS, taken);
      if (offered.length === 0) throw noSpareValue(wanted[0], rows);
      const lookup = { table, key: [column], tokens: [], select: [column], lock: false };
      const held = unique
        ? await writer.find(session, { ...lookup, rows: offered.map((value) => [value]) })
        : [];
      const unavailable = new Set(held.map(([value]) => value));
      for (const value of offered) {
        const spare = unavailable.has(value) ? undefined : unserved.pop();
        if (spare) spare.value = value;
      }
    }
    if (shared) for (const spare of wanted) spare.value = wanted[0].value;
  }
}

function isRoomy(writer: RowWriter, column: Column): boolean {
  const { kind, length = Infinity, values, array } = column.type;
  if (values || array) return false;
  if (kind === 'string') return length >= 8;
  return kind === 'uuid' || (writer.integerLimit?.(column) ?? INTEGER_LIMITS[kind] ?? 0) >= ROOMY_INTEGERS;
}

/** What the save writes to the column, or to a key that the column references. */
function valuesInPlay(
  layout: TableLayout,
  place: number,
  rows: readonly RowWrite[],
): Set<Stored | undefined> {
  const columns = layout.references
    .filter(({ places }) => places.includes(place))
    .map(({ places, principal, principalPlaces }): [TableLayout, number] => [
      principal,
      principalPlaces[places.indexOf(place)],
    ]);
  const values = new Set<Stored | undefined>();
  for (const [owner, at] of [...columns, [layout, place] as const]) {
    for (const row of rows)
      if (row.layout === owner) values.add(settled(row.before[at])).add(settled(row.after[at]));
  }
  return values;
}

function take(candidates: Iterator<Stored>, count: number, taken: Set<Stored | undefined>): Stored[] {
  const values: Stored[] = [];
  while (values.length < count) {
    const next = candidates.next();
    if (next.done) break;
    if (!taken.has(next.value)) values.push(next.value);
    taken.add(next.value);
  }
  return values;
}

async function candidatesFor(
  writer: RowWriter,
  session: Session,
  spare: SpareValue,
): Promise<Iterator<Stored>> {
  const { layout, place, table, column } = spare;
  const { kind, values, array } = column.type;
  if (array) return ['[]'].values();
  if (values) return values.values();
  const kindLimit = INTEGER_LIMITS[kind];
  if (kindLimit === undefined) return otherCandidates(column.type);

  const limit = BigInt(writer.integerLimit?.(column) ?? kindLimit);
  // A foreign key stays far from the keys to come. Anything else stays near its values, as checks prefer.
  const isReference = layout.references.some(({ places }) => places.includes(place));
  const highest = isReference
    ? null
    : ((await writer.highest(session, table, column)) as number | bigint | null);
  // A random start keeps concurrent saves from waiting for each other's spare values.
  const start =
    highest === null
      ? limit - (limit >> 12n) * BigInt(1 + Math.floor(Math.random() * 255))
      : BigInt(highest) + 1n;
  return integers(start, limit, kind === 'bigint' ? BigInt : Number);
}

function* integers(start: bigint, limit: bigint, convert: (value: bigint) => Stored): Generator<Stored> {
  for (let value = start; value <= limit; value++) yield convert(value);
  for (let value = start - 1n; value >= -limit; value--) yield convert(value);
}

function* otherCandidates({
  kind,
  length = Infinity,
  precision = 18,
  scale = 0,
}: ValueType): Generator<Stored> {
  if (kind === 'boolean') return yield* [false, true];
  const tag = `~${Math.random().toString(36).slice(2, 6)}`;
  for (let index = 0; ; index++) {
    const digits = index.toString(36);
    if (kind === 'string' || kind === 'bytes') {
      if (digits.length > length) return;
      yield tag.slice(0, length - digits.length) + digits;
    } else if (kind === 'decimal') {
      const units = 10n ** BigInt(precision) - 1n - BigInt(index);
      if (units < 0n) return;
      const text = units.toString().padStart(scale + 1, '0');
      yield decimalFromText(scale === 0 ? text : `${text.slice(0, -scale)}.${text.slice(-scale)}`, scale);
    } else if (kind === 'time') {
      if (index * 1000 >= DAY) return;
      yield new Date(DAY - 1000 - index * 1000).toISOString().slice(11, 19);
    } else if (kind === 'date') {
      yield new Date(Date.UTC(9999, 11, 30) - index * DAY).toISOString().slice(0, 10);
    } else if (kind === 'datetime') {
      yield LATE_INSTANT - index * 1000;
    } else {
      yield kind === 'uuid' ? uuidV7() : kind === 'json' ? String(index) : 2 ** 24 - index;
    }
  }
}

function noSpareValue({ layout, table, column }: SpareValue, rows: readonly RowWrite[]): ValidationError {
  const { origin } = rows.find((row) => row.layout === layout) as RowWrite;
  const message =
    `rows exchange values of ${describeTable(table)} (${column.name}), which is unique and has no value ` +
    'to spare meanwhile. Make it nullable, or save in two steps.';
  return new ValidationError([
    problemWith(origin.type, 'unsatisfiableCycle', undefined, message, origin.entity),
  ]);
}
