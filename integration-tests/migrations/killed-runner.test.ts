import { createProject } from '../support/project';
import { createSandbox, failureOf, make, target, testOn, type Sandbox } from '../support';
import { createWorkshop } from './workshop';

class Animal {
  id = 0;
  name = '';
}
class Dog extends Animal {
  tricks = 0;
}

/** Runs `up`, and is killed just after the first statement that matches and that no earlier run has sent. */
function doomedRunner(bare: Sandbox, directory: string, fatal: RegExp) {
  const project = createProject({
    'sent.txt': '',
    'main.js': `
      const fs = require('node:fs');
      const { Database } = require('@keyweave/core');
      const { Migrator } = require('@keyweave/migrations');
      const { ${target.family} } = require('@keyweave/${target.family}');
      const database = new Database({ driver: ${target.family}(${JSON.stringify(bare.url)}), entities: [class Any { id = 0; }] });
      database.on('statement', ({ sql }) => {
        if (!${fatal}.test(sql) || fs.readFileSync('sent.txt', 'utf8').includes(sql)) return;
        fs.appendFileSync('sent.txt', sql);
        process.kill(process.pid, 'SIGKILL');
      });
      new Migrator(database, { directory: ${JSON.stringify(directory)} }).up().finally(() => database.close());`,
  });
  return async () => {
    const { code, stderr } = await project.node('main.js');
    expect(stderr).toBe('');
    return code === null ? 'killed' : 'finished';
  };
}

test('[F5] a runner killed after each step in turn loses no row, and repeats no step', async () => {
  const { at, bare, directory, write } = await createWorkshop();
  const before = at([Animal, Dog]);
  await before.migrate();
  const animals = [make(Animal, { name: 'Tom' }), make(Dog, { name: 'Rex', tricks: 2 })];
  await before.save(...animals);
  const after = at([Animal, Dog], { configure: (model) => model.entity(Animal).inheritance('tpt') });
  await after.migrator.add('tpt');
  write('9_count', `m.sql('UPDATE dogs SET tricks = tricks + 1')`);
  const run = doomedRunner(
    bare,
    directory,
    /^(?:(?:CREATE|ALTER|DROP) TABLE|INSERT INTO|UPDATE) .?(?:dogs|animals|keyweave_moving_2)/,
  );

  let kills = 0;
  while ((await run()) === 'killed') {
    kills++;
    const { state } = (await after.migrator.status())[1];
    expect(state === 'partial').toBe(target.family === 'mysql' && state !== 'applied');
    if (state === 'pending')
      expect(
        await before
          .context()
          .set(Animal)
          .orderBy((a) => a.id)
          .toArray(),
      ).toStrictEqual(animals);
  }
  expect(kills).toBeGreaterThan(5);
  expect(await after.context().set(Dog).single()).toMatchObject({ name: 'Rex', tricks: 3 });
  expect(await bare.count('animals')).toBe(2);
  await after.expectFreshSchema();
}, 300_000);

testOn('mariadb', 'mysql')(
  '[F5] hand-written DDL that was cut off is neither repeated nor skipped unasked',
  async () => {
    const { at, bare, directory, write } = await createWorkshop();
    write(
      '1_raw',
      `m.sql('CREATE TABLE by_hand (id INT PRIMARY KEY)'); m.sql('INSERT INTO by_hand VALUES (1)')`,
    );
    expect(await doomedRunner(bare, directory, /^CREATE TABLE by_hand/)()).toBe('killed');
    const { migrator } = at([Animal]);
    expect(await failureOf(migrator.up())).toMatchObject({
      code: 'interruptedStep',
      message: expect.stringContaining('CREATE TABLE by_hand'),
    });
    expect(await migrator.up({ interrupted: 'skip' })).toEqual(['1_raw']);
    expect(await bare.count('by_hand')).toBe(1);
  },
  300_000,
);

testOn('mariadb', 'mysql')(
  '[F5] the command line asks about a step that was cut off, and takes the answer as a flag',
  async () => {
    const bare = await createSandbox();
    const project = createProject({ 'package.json': {}, '.env': `DATABASE_URL=${bare.url}\n` });
    await project.json('init');
    project.write({
      'migrations/1_raw.ts': `
        export const format = 1;
        export function up(m: any): void {
          m.sql('CREATE TABLE first (id INT PRIMARY KEY)');
          m.sql('CREATE TABLE second (id INT PRIMARY KEY)');
          m.sql('INSERT INTO second VALUES (1)');
        }`,
    });
    expect(await doomedRunner(bare, project.path('migrations'), /^CREATE TABLE second/)()).toBe('killed');
    expect(await project.keyweave('migrate', 'up')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/CREATE TABLE second[^]*--interrupted skip.*--interrupted retry/),
    });
    await bare.execute('DROP TABLE second');
    expect(await project.json('migrate', 'up', '--interrupted', 'retry')).toEqual({ applied: ['1_raw'] });
    expect(await bare.count('second')).toBe(1);
  },
  300_000,
);
