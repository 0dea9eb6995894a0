import type { ColumnOptions, ModelBuilder } from '@keyweave/core';
import { CLASSES } from '../sakila/model';
import { byFamily, testOn } from '../support';
import { createWorkshop } from './workshop';

// With KEYWEAVE_MIGRATE=1, every other test of the suite makes the same checks on its own model.

test('[M1] Sakila migrates with nothing left to add and no drift, and is dropped again', async () => {
  const { at, bare } = await createWorkshop();
  const { migrate, migrator } = at(Object.values(CLASSES));
  await migrate();
  await migrator.down();
  expect(await bare.tables()).toEqual(['keyweave_migrations']);
});

test('[M1] no default, check or filter is taken for drift, however the database reprints it', async () => {
  const columns: Record<string, ColumnOptions> = {
    text: { type: 'string', default: "it's \\ \n \u{1F600}" },
    short: { type: 'string', length: 9, default: 'é \u{1F600}' },
    blank: { type: 'string', length: 9, default: '' },
    word: { type: 'string', length: 9, default: 'NULL' },
    negative: { type: 'int', default: -1 },
    big: { type: 'bigint', default: 2n ** 62n + 1n },
    ratio: { type: 'double', default: 1e-7 },
    price: { type: 'decimal', precision: 8, scale: 2, default: '-1.50' },
    flag: { type: 'boolean', default: false },
    instant: { type: 'datetime', default: new Date('2026-03-08T07:30:00.120Z') },
    day: { type: 'date', default: '2026-03-08' },
    clock: { type: 'time', default: '02:30:00' },
    token: { type: 'uuid', default: '01890a5d-ac96-774b-bcce-b302099a8057' },
    data: { type: 'json', default: { b: [1], a: "'" } },
    blob: { type: 'bytes', default: Uint8Array.of(0, 200) },
    hash: { type: 'bytes', length: 4, default: Uint8Array.of(0, 200) },
    tags: { type: 'string', array: true, default: ['a b', '"'] },
    level: { enum: [1, 2], default: 2 },
    mood: { enum: ["it's", '\\'], default: "it's" },
    now: { type: 'datetime', defaultSql: 'CURRENT_TIMESTAMP' },
    sum: { type: 'int', computedSql: '(negative)+1' },
    own: {
      type: 'int',
      dbType: byFamily({ sqlite: 'MEDIUMINT', postgres: 'INT2', mysql: 'INTEGER(5) UNSIGNED' }),
    },
  };
  class Sample {
    id = 0;
  }
  const configure = (model: ModelBuilder) => {
    const sample = model.entity<Record<string, string>>(Sample as never);
    for (const [name, options] of Object.entries(columns)) sample.column(name, options);
    sample.check('rule', (s) =>
      s.short
        .startsWith('é')
        .or(s.blank.in(['a', 'b']))
        .and(s.price.lt('9.99')),
    );
    sample.index(['short'], { unique: true, where: (s) => s.word.ne('x').and(s.day.gt('2026-01-01')) });
    sample.index(['negative'], { where: (s) => s.blank.eq('') });
  };
  const { at } = await createWorkshop();
  const version = at([Sample], { configure });
  await version.migrate();
  await version.expectFreshSchema();
});

testOn('sqlite', 'postgres')('[M1] a table moves between schemas', async () => {
  class Invoice {
    id = 0;
    number = 0;
  }
  const { at, bare } = await createWorkshop();
  const [own, sales] = [undefined, 'sales'].map((schema) =>
    at([Invoice], {
      configure: (model) => model.entity(Invoice).table('invoices', { schema }).index(['number']),
    }),
  );
  await own.migrate();
  await own.save(new Invoice());
  await sales.migrate();
  expect(await sales.context().set(Invoice).count()).toBe(1);
  await sales.migrator.down();
  expect(await bare.count('invoices')).toBe(1);
});
