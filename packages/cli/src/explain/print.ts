import { stringLiteral, visible } from '../code/literals';
import { aligned } from '../terminal/layout';
import type {
  ClassExplanation,
  PropertyExplanation,
  RelationshipExplanation,
  TableExplanation,
} from './explanation';
import { describeSources, legend, sourceName } from './sources';

const INDENT = '    ';

const ROLES = {
  entity: '',
  abstract: 'abstract',
  partial: 'partial class',
  ownedList: 'owned list',
  join: 'join table with no class',
};

const ROWS = {
  required: '',
  optional: 'has a row only while one of its values is set',
  guest: 'shares the row of another class',
};

const ENFORCERS = { database: '', save: 'no constraint: checked by the save', none: 'not enforced' };

export function printExplanations(classes: readonly ClassExplanation[]): string {
  const sources = classes
    .flatMap((each) => [each, ...each.properties, ...each.relationships])
    .flatMap(({ decidedBy }) => Object.values(decidedBy));
  const rules = legend(sources);
  const conventions = rules.length === 0 ? [] : [['Conventions', ...aligned(rules)]];
  return [...classes.map(printClass), ...conventions].map((lines) => lines.join('\n')).join('\n\n');
}

function listed(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(', ');
}

function shownValue(value: unknown): string {
  return typeof value === 'string' ? stringLiteral(value) : String(value);
}

function section(title: string, rows: readonly string[][]): string[] {
  return rows.length === 0 ? [] : [`  ${title}`, ...aligned(rows, INDENT)];
}

function printClass(explained: ClassExplanation): string[] {
  const { name, setName, role, of, key, tables, filters, decidedBy } = explained;
  const remarks = listed(
    setName !== undefined && `set ${stringLiteral(setName)}`,
    role === 'partial' ? `${ROLES.partial} of ${of}` : listed(ROLES[role], of && `extends ${of}`),
  );
  const summary = [
    ...tables.map((table) => [table.kind, describeTable(table)]),
    ['key', key.join(', ') || 'none'],
    ['filters', filters.join(', ')],
    ['decided by', describeSources(decidedBy)],
  ];
  return [
    visible(remarks ? `${name} (${remarks})` : name),
    ...aligned(summary.filter(([, text]) => text)),
    ...section(
      'Columns',
      explained.properties.map((property) => propertyRow(property, tables.length > 1)),
    ),
    ...section('Relationships', explained.relationships.flatMap(relationshipRows)),
    ...section(
      'Indexes and constraints',
      tables
        .flatMap(({ constraints }) => constraints)
        .map(({ name, kind, columns, filtered, decidedBy }) => [
          name,
          listed(columns.length > 0 ? `${kind} (${columns.join(', ')})` : kind, filtered && 'filtered'),
          decidedBy ? sourceName(decidedBy) : '',
        ]),
    ),
  ];
}

function describeTable({ name, keyColumns, row, discriminator }: TableExplanation): string {
  return listed(
    keyColumns.length > 0 ? `${name} (${keyColumns.join(', ')})` : name,
    discriminator && `where ${discriminator.column} = ${shownValue(discriminator.value)}`,
    ROWS[row],
  );
}

function propertyRow(property: PropertyExplanation, withTable: boolean): string[] {
  const { name, table, column = '', jsonKey, type, values, concurrency, defaultSql } = property;
  const place = withTable ? `${table}.${column}` : column;
  const traits = listed(
    values ? type.replace(/^enum/, () => `enum(${values.map(shownValue).join(', ')})`) : type,
    property.nullable && 'nullable',
    property.hidden && 'hidden',
    property.generated === 'uuid' ? 'generated' : property.generated,
    concurrency && (concurrency === 'version' ? 'row version' : 'concurrency check'),
    property.default !== undefined && `default ${shownValue(property.default)}`,
    defaultSql !== undefined && `default ${defaultSql}`,
  );
  return [
    name,
    jsonKey === undefined ? place : `${place} -> ${jsonKey}`,
    traits,
    describeSources(property.decidedBy),
  ];
}

function relationshipRows(relationship: RelationshipExplanation): string[][] {
  const { navigation, kind, target, inverse, dependent, foreignKey, principal, principalKey } = relationship;
  const link = `${dependent}(${foreignKey.join(', ')}) -> ${principal}(${principalKey.join(', ')})`;
  const rules = listed(
    link,
    relationship.required ? 'required' : 'optional',
    `on delete ${relationship.onDelete}`,
    ENFORCERS[relationship.enforcedBy],
  );
  const through = kind === 'many-to-many' && `through ${dependent}`;
  return [
    [navigation ?? '(no navigation)', listed(`${kind} ${target}`, through, inverse && `inverse ${inverse}`)],
    ...[rules, describeSources(relationship.decidedBy)].filter(Boolean).map((line) => ['', line]),
  ];
}
