import { byFamily, createSandbox, make, openDatabase, type Sandbox, target, testOn } from '../support';
import { createProject, type Project } from '../support/project';
import { compilerErrors, loadGenerated } from './generated';
import { ODD_DEFAULT, oddSchema } from './schemas/odd';
import { rentalSchema } from './schemas/rental';

let bare: Sandbox;
let project: Project;
let report: { classes: { name: string }[]; files: string[]; unmapped: { kind: string; name: string }[] };

const source = (file: string) => project.read(`src/entities/${file}`);

beforeAll(async () => {
  bare = await createSandbox();
  await bare.execute(rentalSchema() + oddSchema());
  project = createProject({ '.env': `DATABASE_URL=${bare.url}\n` });
  report = await project.json('scaffold');
}, 120_000);

test('[M8] tables become singular classes, and a bare join table becomes none', () => {
  expect(
    report.classes
      .map(({ name }) => name)
      .sort()
      .join(' '),
  ).toBe(
    'Actor AuditLog Category Country DateEntity Film FilmActor FilmList IndexEntity Language OrderDetail ' +
      'Rental Staff Store User UserEntity',
  );
  expect(source('category.ts')).toContain('films?: Film[];');
  expect(source('actor.ts')).toContain(
    '@Collection(() => Film, { through: () => FilmActor }) films?: Film[];',
  );
  expect(source('language.ts')).toContain("@InverseProperty('originalLanguage')");
});

test('[M8] a class says only what conventions cannot tell', () => {
  expect(source('country.ts')).not.toMatch(/@Table|@Key/);
  expect(source('rental.ts')).toContain('  @Reference(() => Staff) staff?: Related<Staff> | null;\n');
  expect(source('rental.ts')).not.toMatch(/@Key|@ForeignKey|@InverseProperty|name:|idx_fk/);
});

test('[M8] what cannot be mapped is listed', () => {
  expect(report.unmapped.map(({ kind, name }) => `${kind} ${name}`)).toEqual(
    expect.arrayContaining([
      'table audit_log',
      'trigger touch',
      byFamily({ sqlite: 'index by_lower_title', postgres: 'index by_text', mysql: 'index by_text' }),
    ]),
  );
});

test('[M8] the classes compile', () => {
  const files = report.files.map((file) => project.path(file));
  // Both kinds are covered between the databases.
  expect(compilerErrors(files, target.family !== 'postgres')).toEqual([]);
}, 120_000);

test('[M8] [M9] the classes read and write the tables, and odd names and defaults stay text', async () => {
  const { entities, Actor, Category, Film, Language, OrderDetail } = loadGenerated(source, {
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    useDefineForClassFields: false,
  });
  const { save, context } = openDatabase(bare, entities);
  const film = make(Film, {
    title: 'Heat',
    language: make(Language, { name: 'English' }),
    actors: [make(Actor, { firstName: 'Al' })],
    categories: [make(Category, { name: 'Crime' })],
    ...(target.family === 'postgres' && { score: '1.125' }),
  });
  await save(film, make(OrderDetail, { orderId: 1, lineNo: 2, column2nd: 4 }));

  const [found] = await context()
    .set(Film)
    .include('actors' as never)
    .include('categories' as never)
    .toArray();
  expect(found).toMatchObject({
    rentalRate: '4.99',
    rating: 'G',
    actors: [{ firstName: 'Al' }],
    categories: [{ name: 'Crime' }],
  });
  expect(await context().set(OrderDetail).single()).toMatchObject({ itSOddX: ODD_DEFAULT, doubled: 8 });
});

test('[M8] the database shows no drift, and a later migration leaves alone what is not mapped', async () => {
  await project.json('init');
  await project.json('migrate', 'add', 'initial');
  if (target.family === 'sqlite') {
    expect((await project.keyweave('migrate', 'up')).stderr).toContain('"keyweave migrate baseline"');
  }
  expect((await project.json('migrate', 'baseline')).recorded).toHaveLength(1);

  project.write({
    'src/entities/film.ts': source('film.ts').replace("title = '';", "title = '';\n  views = 0;"),
  });
  await project.json('migrate', 'add', 'views');
  await project.json('migrate', 'up');
  expect(await project.json('migrate', 'check')).toEqual({
    ok: true,
    changes: [],
    pending: [],
    drift: [],
    edited: [],
    unknown: [],
  });
  expect((await project.json('scaffold', '--out', 'again')).unmapped).toEqual(report.unmapped);
}, 240_000);

testOn('sqlite')(
  'scaffold overwrites nothing unasked, and makes no database of a misspelt path',
  async () => {
    const other = createProject({ 'model/actor.ts': '// mine' });
    const [taken, misspelt] = await Promise.all([
      other.keyweave('scaffold', bare.url, '--out', 'model', '--table', '*actor'),
      other.keyweave('scaffold', 'shpo.db'),
    ]);
    expect(taken).toMatchObject({ code: 1, stderr: expect.stringMatching(/actor\.ts\n.*--force/) });
    expect(misspelt).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('There is no SQLite file shpo.db'),
    });
    expect([other.list('.'), other.list('model')]).toEqual([
      ['model', 'node_modules', 'package.json'],
      ['actor.ts'],
    ]);
  },
);
