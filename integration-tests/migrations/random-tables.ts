import type { ColumnOptions, EntityBuilder, ModelBuilder } from '@keyweave/core';
import fc from 'fast-check';

// Any two of these models can hold the same two rows, so a migration between them never has cause to fail.

export type Row = Record<string, unknown>;

const TABLES = [0, 1, 2];
const some = <const T>(...values: T[]) => fc.constantFrom(...values);

const NUMBERS: ColumnOptions[] = [
  ...(['boolean', 'smallint', 'int', 'long', 'bigint', 'double', 'string'] as const).map((type) => ({
    type,
  })),
  { type: 'string', length: 12 },
  { type: 'decimal', precision: 6, scale: 2 },
  { type: 'decimal', precision: 12, scale: 0 },
];
const WORDS: ColumnOptions[] = [
  { type: 'string' },
  { type: 'string', length: 300 },
  { enum: ['w0', 'w1'] },
  { enum: ['w1', 'w0', "w'2"] },
];
const OTHERS: ColumnOptions[] = [
  ...(['date', 'datetime', 'time', 'uuid', 'json', 'bytes'] as const).map((type) => ({ type })),
  { type: 'int', array: true },
];

/** The value of row 0 or 1. */
export function sampleOf(property: string, { type, array, scale }: ColumnOptions, row: number): unknown {
  if (property === 'word') return `w${row}`;
  if (array) return [row];
  const samples = {
    boolean: row === 1,
    bigint: BigInt(row),
    string: String(row),
    decimal: row.toFixed(scale),
    date: `2026-03-0${row + 1}`,
    datetime: new Date(`2026-03-0${row + 1}`),
    time: `0${row}:30:00`,
    uuid: `0000000${row}-0000-7000-8000-000000000000`,
    json: { row },
    bytes: Uint8Array.of(row, 200),
  };
  return samples[type as string] ?? row;
}

const column = (types: ColumnOptions[]) =>
  fc.option(
    fc.record({
      options: some(...types),
      nullable: fc.boolean(),
      hasDefault: some(false, false, true),
      renamed: some(false, false, false, true),
      rule: some('none', 'none', 'index', 'unique', 'filtered', 'check'),
    }),
    { nil: undefined, freq: 4 },
  );

const reference = fc.option(
  fc.record({ nullable: fc.boolean(), onDelete: some('restrict', 'cascade'), index: fc.boolean() }),
  { nil: undefined, freq: 2 },
);

const table = fc.record({
  renamed: some(false, false, true),
  key: some(['id'], ['id'], ['id', 'tenant'], ['tenant', 'id']),
  keyType: some('int', 'long'),
  generated: fc.boolean(),
  columns: fc.record({
    first: column(NUMBERS),
    second: column(NUMBERS),
    word: column(WORDS),
    other: column(OTHERS),
  }),
  references: fc.tuple(reference, reference, reference),
});

export const tables = fc.tuple(
  table,
  ...TABLES.slice(1).map(() => fc.option(table, { nil: undefined, freq: 4 })),
);

export type Spec = typeof tables extends fc.Arbitrary<infer Value> ? Value : never;

function mapColumns(entity: EntityBuilder<Row>, index: number, { columns }: Spec[0]) {
  for (const [name, spec] of Object.entries(columns)) {
    if (!spec) continue;
    const { options, nullable, hasDefault, renamed, rule } = spec;
    entity.column(name, {
      ...options,
      nullable,
      ...(hasDefault && { default: sampleOf(name, options, 1) }),
      ...(renamed && { name: `${name} "b"` }),
    });
    if (name === 'other') continue;
    const present = (row) => row[name].isNotNull();
    const numbered = (row) => row.serial.gt(0);
    if (rule === 'index') entity.index([name]);
    if (rule === 'unique') entity.index([name, 'tenant', 'id'], { unique: true });
    if (rule === 'filtered')
      entity.index(['serial'], { unique: true, name: `only_${name}_${index}`, where: present });
    if (rule === 'check') entity.check(`has_${name}_${index}`, (row) => present(row).or(numbered(row)));
  }
}

/** One of two models. References to a table that both have use columns that both have. */
export function realize(spec: Spec, other: Spec) {
  const classes = TABLES.map(
    (index) => Object.defineProperty(class {}, 'name', { value: `Thing${index}` }) as new () => Row,
  );
  const present = TABLES.filter((index) => spec[index]);
  const configure = (model: ModelBuilder) => {
    for (const index of present) {
      const own = spec[index]!;
      const entity = model
        .entity(classes[index])
        .column('id', { type: own.keyType })
        .column('tenant', { type: 'int' });
      entity.column('serial', { type: 'int' }).key(...(own.key as unknown as [string]));
      if (own.renamed) entity.table(`Other things ${index}`);
      if (!own.generated) entity.databaseGenerated('id', 'none');
      mapColumns(entity, index, own);
      for (const target of present) {
        const link = own.references[target];
        if (!link && !other[target]) continue;
        const nullable = !other[target] || (link?.nullable ?? false);
        const parts = { id: `to${target}Id`, tenant: `to${target}Tenant` };
        entity
          .column(parts.id, { type: spec[target]!.keyType, nullable })
          .column(parts.tenant, { type: 'int', nullable });
        if (!link) continue;
        entity
          .reference(`to${target}`, () => classes[target], { onDelete: link.onDelete, index: link.index })
          .inverseProperty(`to${target}`, null)
          .foreignKey(`to${target}`, ...(spec[target]!.key.map((part) => parts[part]) as [string]));
      }
    }
  };

  const rowsOf = (index: number) =>
    [0, 1].map((row) => {
      const linked = present.filter((target) => other[target] || spec[index]!.references[target]);
      const numbers = [
        'id',
        'tenant',
        'serial',
        ...linked.flatMap((target) => [`to${target}Id`, `to${target}Tenant`]),
      ];
      const values = Object.entries(spec[index]!.columns).flatMap(([name, each]) =>
        each ? [[name, sampleOf(name, each.options, row)]] : [],
      );
      return Object.assign(
        new classes[index](),
        Object.fromEntries([...numbers.map((name) => [name, row + 1]), ...values]),
      );
    });
  return { classes, present, rowsOf, entities: present.map((index) => classes[index]), configure };
}
