import { QueryError } from '../../errors/errors';
import { describeTable, type Column, type Table } from '../../model/table-model';
import type { Stored } from '../../values/value-type';

const LARGEST: Record<string, bigint | undefined> = {
  smallint: 2n ** 15n - 1n,
  int: 2n ** 31n - 1n,
  bigint: 2n ** 63n - 1n,
};

/** `count` keys for a column, from `first` on. */
export function keyRun(
  table: Table,
  column: Column,
  first: bigint,
  count: number,
  step: bigint = 1n,
): Stored[] {
  const { kind } = column.type;
  if (count > 0 && first + BigInt(count - 1) * step > (LARGEST[kind] ?? Number.MAX_SAFE_INTEGER)) {
    throw new QueryError(
      'keysExhausted',
      `The column ${describeTable(table)}.${column.name} has run out of '${kind}' values. Give it a wider type.`,
    );
  }
  const keys = new Array<Stored>(count);
  const [start, stride] = [Number(first), Number(step)];
  for (let index = 0; index < count; index++) {
    keys[index] = kind === 'bigint' ? first + BigInt(index) * step : start + index * stride;
  }
  return keys;
}

/** The highest of some integers, and at least zero. */
export function highestOf(values: readonly unknown[]): bigint {
  let highest = 0n;
  for (const value of values) {
    const number = BigInt((value as string | number | bigint | null | undefined) ?? 0);
    if (number > highest) highest = number;
  }
  return highest;
}

/** The error for a generated key whose column the database does not number. */
export function keyNotGenerated(table: Table, column: Column): QueryError {
  return new QueryError(
    'keyNotGenerated',
    `The database does not number the column ${describeTable(table)}.${column.name}. Make it an identity ` +
      `column, or mark its property @DatabaseGenerated('none') and give it values.`,
  );
}
