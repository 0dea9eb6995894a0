import type { TableName } from '../../model/table-model';
import { shortDigest } from '../../values/digest';

/** The shortest limit among the databases, so that a name is the same on all. */
const MAX_NAME_BYTES = 63;
const HASH_LENGTH = 8;

/** A name that a dialect makes up, shortened with a hash where it would be too long. */
export function derivedName(name: string): string {
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  const characters = [...name];
  while (Buffer.byteLength(characters.join('')) > MAX_NAME_BYTES - HASH_LENGTH - 1) characters.pop();
  return `${characters.join('')}_${shortDigest(name, HASH_LENGTH)}`;
}

/** Equal for the same table, and usable in a Map. */
export function tableKey(table: TableName): string {
  return `${table.schema ?? ''}\0${table.name}`;
}
