import { readFileSync } from 'node:fs';
import { createProject } from '../support/project';

test('in an empty project, init gives a model that can be drawn', async () => {
  const project = createProject();
  expect((await project.keyweave('init')).stdout).toContain('npx keyweave migrate add initial');
  expect(await project.json('diagram', '--out', 'docs/schema.svg')).toMatchObject({
    format: 'svg',
    tables: 1,
  });
  expect(project.read('docs/schema.svg')).toContain('>notes</text>');
  expect(await project.keyweave('init')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('exists already'),
  });
});

test('[M9] init keeps what a project has, and adds to its files in their own form', async () => {
  const project = createProject({
    'tsconfig.json': '{}',
    'src/entities/order.ts': '',
    '.env': Buffer.from('\uFEFFA=1\r\nB=2', 'utf16le'),
    '.gitignore': 'out\r\n.env\r\n',
  });
  const { files } = await project.json('init', '--driver', 'postgres');
  expect(files).toEqual(['src/database.ts', 'keyweave.config.ts', '.env']);
  expect(readFileSync(project.path('.env'), 'utf16le')).toMatch(
    /^\uFEFFA=1\r\nB=2\r\n# DATABASE_URL=postgres:\S+\r\n$/,
  );
  expect((await project.keyweave('explain')).stderr).toContain('DATABASE_URL is not set');
});
