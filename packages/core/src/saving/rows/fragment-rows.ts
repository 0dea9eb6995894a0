import { type Cell, isPending } from '../../tracking/changes/cell';
import type { Change } from '../../tracking/changes/change';
import { storedToJsonText } from '../../values/json-form';
import type { Stored } from '../../values/value-type';
import { NO_CELLS, NO_PLACES, RowWrite } from '../plan/row-write';
import type { DocumentSlot, FragmentLayout } from './fragment-layout';

export function insertRow(change: Change, part: FragmentLayout): RowWrite | undefined {
  if (part.fragment.row === 'optional' && !holdsValue(part, change.after)) return undefined;
  const cells = part.direct ? change.after : fill(part.blank.slice(), part, change.after);
  return new RowWrite(part.layout, 'insert', NO_CELLS, cells, change);
}

export function deleteRow(change: Change, part: FragmentLayout): RowWrite {
  const row = new RowWrite(part.layout, 'delete', image(part, change.before), NO_CELLS, change);
  row.tokens = knownTokens(part, row.before);
  // Two people may well take the same member out of a many-to-many collection.
  row.mayBeMissing = !change.entity || (part.fragment.row === 'optional' && !holdsValue(part, change.before));
  return row;
}

/** Nothing when the fragment has neither a changed column nor a token to check. */
export function updateRow(change: Change, part: FragmentLayout): RowWrite | undefined {
  const { before, after } = change;
  const changed = ({ index }: { index: number }): boolean =>
    after[index] !== undefined && after[index] !== before[index];
  const set = [
    ...part.slots.filter((slot) => slot !== part.version && changed(slot)),
    ...part.documents.filter(({ members }) => members.some(({ property }) => changed(property))),
  ].map(({ place }) => place);
  const repointed = repointedPlaces(change, part);
  if (set.length + repointed.length + part.tokens.length === 0) return undefined;

  const optional = part.fragment.row === 'optional';
  const mayBeMissing = optional && !holdsValue(part, before);
  if (mayBeMissing && set.length === 0) return undefined;
  if (optional && part.fragment.mappings.every(({ property }) => after[property.index] === null)) {
    return deleteRow(change, part);
  }
  const row = new RowWrite(part.layout, 'update', image(part, before), image(part, after), change);
  row.repointed = repointed;
  row.tokens = knownTokens(part, row.before);
  row.mayBeMissing = mayBeMissing;
  if (part.version) row.increment = [part.version.place];
  // Assigning a token to itself checks it, and locks the row.
  row.set = set.length === 0 && !part.version ? row.tokens.slice(0, 1) : set;
  return row;
}

/** Sets the version that an update will leave, where the present one is known. */
export function advanceVersion(change: Change, parts: readonly FragmentLayout[]): void {
  for (const { version } of parts) {
    if (version) change.set(version.index, nextVersion(change.before[version.index]));
  }
}

export function nextVersion(version: Stored | undefined): Stored | undefined {
  return typeof version === 'bigint' ? version + 1n : typeof version === 'number' ? version + 1 : version;
}

/** The row as far as one entity's cells tell. */
export function image(part: FragmentLayout, cells: readonly Cell[]): Cell[] {
  const row = new Array<Cell>(part.blank.length).fill(undefined);
  const { discriminator } = part.fragment;
  if (discriminator) row[part.layout.placeOf(discriminator.column.name)] = discriminator.value;
  return fill(row, part, cells);
}

function fill(row: Cell[], { key, slots, documents }: FragmentLayout, cells: readonly Cell[]): Cell[] {
  for (const { index, place } of key) row[place] = cells[index];
  for (const { index, place } of slots) row[place] = cells[index];
  for (const { place, members } of documents) row[place] = documentOf(members, cells);
  return row;
}

function documentOf(members: readonly DocumentSlot[], cells: readonly Cell[]): string {
  const pairs = members.map(({ property, jsonKey }) => {
    const cell = cells[property.index];
    const known = cell !== undefined && cell !== null && !isPending(cell);
    return known ? `${JSON.stringify(jsonKey)}:${storedToJsonText(property.codec.type, cell)}` : '';
  });
  return `{${pairs.filter(Boolean).join(',')}}`;
}

function holdsValue({ fragment }: FragmentLayout, cells: readonly Cell[]): boolean {
  return fragment.mappings.some(({ property }) => (cells[property.index] ?? null) !== null);
}

function knownTokens({ tokens }: FragmentLayout, before: readonly Cell[]): readonly number[] {
  return tokens.length === 0
    ? NO_PLACES
    : tokens.map(({ place }) => place).filter((place) => before[place] !== undefined);
}

function repointedPlaces({ links }: Change, { key, slots }: FragmentLayout): readonly number[] {
  const properties = links.flatMap(({ principal, relationship }) =>
    principal?.isNew ? relationship.foreignKey : [],
  );
  if (properties.length === 0) return NO_PLACES;
  return [...key, ...slots].filter(({ property }) => properties.includes(property)).map(({ place }) => place);
}
