// Each compiler builds the example in a project, and gives the arguments with which Node runs one of its entries.
const fs = require('node:fs');
const path = require('node:path');
const swc = require('@swc/core');
const esbuild = require('esbuild');
const { TOOLS, commandOf } = require('../../scripts/lib/processes');
const { exec } = require('./commands');
const { INSTALLED, writeFiles } = require('./projects');

const ENTRIES = ['customer-first', 'address-first'];

function createProject({ compiler, decorators, format }) {
  const project = path.join(INSTALLED, `${compiler}-${decorators.replaceAll(' ', '-')}-${format}`);
  fs.cpSync(path.join(TOOLS, 'example'), path.join(project, 'src'), { recursive: true });
  return writeFiles(project, {
    'package.json': { type: format === 'esm' ? 'module' : 'commonjs' },
    'tsconfig.json': {
      compilerOptions: {
        strict: true,
        target: 'es2022',
        module: 'nodenext',
        types: ['node'],
        skipLibCheck: true,
        rootDir: 'src',
        outDir: 'dist',
        experimentalDecorators: decorators !== 'standard',
        emitDecoratorMetadata: decorators === 'legacy with metadata',
      },
    },
  });
}

const fromDist = (entry) => [`dist/${entry}.js`];

async function tsc(project) {
  await exec(project, [process.execPath, commandOf('typescript')]);
  return fromDist;
}

function tsx() {
  return (entry) => [commandOf('tsx'), `src/${entry}.ts`];
}

function transpileWithSwc(project, { decorators, format }) {
  const transform =
    decorators === 'standard'
      ? { decoratorVersion: '2022-03' }
      : { legacyDecorator: true, decoratorMetadata: decorators === 'legacy with metadata' };
  for (const file of fs.readdirSync(path.join(project, 'src')).filter((name) => name.endsWith('.ts'))) {
    const { code } = swc.transformFileSync(path.join(project, 'src', file), {
      jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform },
      module: { type: format === 'esm' ? 'es6' : 'commonjs' },
    });
    writeFiles(path.join(project, 'dist'), { [file.replace(/ts$/, 'js')]: code });
  }
  return fromDist;
}

/** Keyweave and the pure JavaScript clients are inside the bundle, and are minified with it. */
async function bundle(project, { format }, options = { keepNames: true }) {
  const defineRequire =
    "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
  await esbuild.build({
    absWorkingDir: project,
    entryPoints: ENTRIES.map((entry) => `src/${entry}.ts`),
    outdir: 'dist',
    bundle: true,
    minify: true,
    platform: 'node',
    target: 'node20',
    format,
    external: ['better-sqlite3'],
    banner: { js: format === 'esm' ? defineRequire : '' },
    ...options,
  });
  return fromDist;
}

function vitest(project) {
  for (const entry of ENTRIES) {
    const test = `test('runs', async () => await (await import('./${entry}.js')).finished);`;
    writeFiles(path.join(project, 'src'), { [`${entry}.test.ts`]: test });
  }
  return (entry) => [commandOf('vitest', TOOLS), 'run', '--globals', '--disable-console-intercept', entry];
}

const BUILDS = [
  ['tsc', tsc, ['legacy with metadata', 'legacy', 'standard'], ['cjs', 'esm']],
  ['tsx', tsx, ['legacy', 'standard'], ['cjs', 'esm']],
  ['swc', transpileWithSwc, ['legacy with metadata', 'standard'], ['cjs', 'esm']],
  ['esbuild', bundle, ['legacy', 'standard'], ['cjs', 'esm']],
  ['Vitest', vitest, ['legacy with metadata', 'legacy'], ['esm']],
].flatMap(([compiler, compile, kinds, formats]) =>
  kinds.flatMap((decorators) => formats.map((format) => ({ compiler, compile, decorators, format }))),
);

module.exports = { BUILDS, ENTRIES, bundle, createProject };
