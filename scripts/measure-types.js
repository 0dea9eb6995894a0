// Measures what queries on a large cyclic model cost the compiler: `node scripts/measure-types.js`.
const { spawnSync } = require('node:child_process');
const { mkdirSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { commandOf, Failure, main, ROOT } = require('./lib/processes');
const { ensureBuilt } = require('./lib/workspace');

const ENTITIES = 100;
const DIRECTORY = path.join(ROOT, 'node_modules/.cache/measure-types');
const FIGURES = /^(Types|Instantiations|Memory used|Check time):/;

const entity = (index) => `E${index % ENTITIES}`;

/** Every class reaches every other, and itself, by many paths. */
function classOf(index) {
  return `
export class ${entity(index)} {
  id = 0; name = ''; total = '0'; active = true; createdAt = new Date(); own${index} = 0;
  note: string | null = null; rank: number | null = null; state: 'open' | 'shut' = 'open'; tags: string[] = [];
  parent?: ${entity(index)} | null; next?: ${entity(index + 1)}; far?: ${entity(index + 37)} | null;
  previous?: ${entity(index + ENTITIES - 1)}[]; many?: ${entity(index + 11)}[];
}`;
}

function queriesOf(index) {
  const set = `db.set(${entity(index)})`;
  return `
export async function use${index}(db: DbContext) {
  const found = await ${set}
    .where((e) => e.next.far.name.startsWith('a').and(e.many.any((m) => m.next.rank.gt(e.own${index}))))
    .include('next.next.many.far.parent')
    .include('previous', (q) => q.where({ active: true }).take(3).include('next'))
    .orderBy((e) => [e.createdAt.desc(), e.id])
    .single();
  const rows = await ${set}
    .select((e) => ({ name: e.name, far: e.far.total, many: e.many.select((m) => ({ id: m.id, next: m.next })) }))
    .toArray();
  const groups = await ${set}
    .groupBy((e) => ({ state: e.next.state }))
    .select((g) => ({ state: g.key.state, total: g.sum((e) => e.total) }))
    .toArray();
  return [found.next.next.many[0].far?.parent?.name, found.previous[0].next.id, rows[0].many[0].next.name, groups[0].total];
}`;
}

function measure(title, queried) {
  const indexes = Array.from({ length: ENTITIES }, (_, index) => index);
  const source = [
    "import type { DbContext } from '@keyweave/core';",
    ...indexes.map(classOf),
    ...indexes.slice(0, queried).map(queriesOf),
  ];
  writeFileSync(path.join(DIRECTORY, 'model.ts'), source.join('\n'));
  const { status, stdout } = spawnSync(
    process.execPath,
    [commandOf('typescript'), '-p', DIRECTORY, '--extendedDiagnostics'],
    { encoding: 'utf8' },
  );
  if (status !== 0) throw new Failure(stdout);
  console.log([title, ...stdout.split('\n').filter((line) => FIGURES.test(line))].join('\n  '));
}

main(() => {
  ensureBuilt();
  mkdirSync(DIRECTORY, { recursive: true });
  const config = {
    extends: path.join(ROOT, 'tsconfig.base.json'),
    compilerOptions: { noEmit: true, declaration: false },
    files: ['model.ts'],
  };
  writeFileSync(path.join(DIRECTORY, 'tsconfig.json'), JSON.stringify(config));
  measure(`${ENTITIES} classes, no query`, 0);
  measure('Three queries on one class', 1);
  measure('Three queries on each class', ENTITIES);
});
