// How the snapshot's file spells a layout.
import { readChoice, readFlag, readList, readNames, readRecord, readText } from '../definitions/arguments';
import type { TableReference, TypeDefinition } from '../definitions/definitions';
import { readTableName, readType } from '../definitions/read-definitions';
import { writeTableName, writeType } from '../definitions/write-definitions';
import { compact, unlessEmpty } from '../schema/plain-data';
import type { Cell, Document, Layout, Member, Part, Reference } from './snapshot';

interface DocumentEntry {
  readonly list?: boolean;
  readonly members?: readonly MemberEntry[];
}

interface MemberEntry extends TypeDefinition, DocumentEntry {
  readonly name: string;
  /** The name, by default. */
  readonly jsonKey?: string;
  readonly nullable?: boolean;
}

interface CellEntry extends Partial<TypeDefinition>, DocumentEntry {
  readonly property: string;
  readonly column: string;
  readonly jsonKey?: string;
  readonly required?: boolean;
}

interface PartEntry extends Pick<Part, 'key' | 'discriminator' | 'presence'> {
  readonly table: TableReference;
  readonly row?: Part['row'];
  readonly properties: readonly CellEntry[];
}

export interface ClassEntry extends Pick<Layout, 'name' | 'key'> {
  readonly parts: readonly PartEntry[];
  readonly references?: readonly Reference[];
}

function writeDocument({ list, members }: Document): DocumentEntry {
  return {
    list: list || undefined,
    members: members.map(({ name, key, type, nullable, document }) => ({
      name,
      jsonKey: key === name ? undefined : key,
      ...writeType(type),
      nullable: nullable || undefined,
      ...(document && writeDocument(document)),
    })),
  };
}

function writePart({ table, row, key, discriminator, presence, cells }: Part): PartEntry {
  const properties = cells.map(({ property, column, json, required, document }) => ({
    property,
    column,
    jsonKey: json?.key,
    ...(json && writeType(json.type)),
    required: required || undefined,
    ...(document && writeDocument(document)),
  }));
  const kind = row === 'required' ? undefined : row;
  return { table: writeTableName(table), row: kind, key, discriminator, presence, properties };
}

export function writeClass({ name, key, parts, references }: Layout): ClassEntry {
  return { name, key, parts: parts.map(writePart), references: unlessEmpty(references) };
}

function readMember(entry: MemberEntry): Member {
  const name = readText(readRecord(entry, 'A member').name, "A member's name");
  return compact({
    name,
    key: entry.jsonKey ?? name,
    type: readType(entry, name),
    nullable: readFlag(entry.nullable, `The option nullable of ${name}`),
    document: readDocument(entry, name),
  });
}

function readDocument({ list, members }: DocumentEntry, owner: string): Document | undefined {
  return (
    members && {
      list: readFlag(list, `The option list of ${owner}`),
      members: readList(members, `The members of ${owner}`).map(readMember),
    }
  );
}

function readCell(entry: CellEntry): Cell {
  const property = readText(readRecord(entry, 'A property').property, "A property's name");
  const { column, jsonKey, required } = entry;
  return compact({
    property,
    column,
    json:
      jsonKey === undefined ? undefined : { key: jsonKey, type: readType(entry as TypeDefinition, property) },
    required: readFlag(required, `The option required of ${property}`),
    document: readDocument(entry, property),
  });
}

function readPart(entry: PartEntry): Part {
  const { row = 'required', discriminator, presence } = readRecord(entry, 'A part of a class');
  return compact({
    table: readTableName(entry.table),
    row: readChoice(row, 'The row of a part', ['required', 'optional', 'guest']),
    key: readNames(entry.key, 'The key of a part'),
    cells: readList(entry.properties, 'The properties of a part').map(readCell),
    discriminator,
    presence,
  });
}

function readReference(entry: Reference): Reference {
  const property = readText(readRecord(entry, 'A reference').property, "A reference's property");
  return {
    property,
    classes: readList(entry.classes, `The classes that ${property} references`),
    key: readText(entry.key, `The key that ${property} references`),
  };
}

export function readClass(entry: ClassEntry): Layout {
  const name = readText(readRecord(entry, 'A class').name, "A class's name");
  return {
    name,
    key: readNames(entry.key, `The key of ${name}`),
    parts: readList(entry.parts, `The parts of ${name}`).map(readPart),
    references: readList(entry.references, `The references of ${name}`).map(readReference),
  };
}
