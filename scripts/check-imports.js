// Checks that imports in the packages' source, those of types included, point in the one allowed direction.
const fs = require('node:fs');
const { isBuiltin } = require('node:module');
const path = require('node:path');
const ts = require('typescript');
const { Failure, ROOT, main } = require('./lib/processes');
const { packageDirectories } = require('./lib/workspace');

/** The folders of the core. Each may import only itself and those before it. */
const LAYERS = [
  'errors',
  'values',
  'expressions',
  'annotations',
  'model',
  'conventions',
  'sql',
  'tracking',
  'query',
  'saving',
  'context',
];

/** Entry points, the files directly in src, come after every layer. An unknown folder is -1. */
function rankOf(fileInSource) {
  const [folder, ...rest] = fileInSource.split(path.sep);
  const rank = LAYERS.indexOf(folder);
  return rank === -1 && rest.length === 0 ? LAYERS.length : rank;
}

function problemWith(specifier, file, manifest) {
  if (isBuiltin(specifier)) return undefined;
  if (!specifier.startsWith('.')) {
    const [name] = /^(@[^/]+\/)?[^/]+/.exec(specifier);
    const declared = { ...manifest.dependencies, ...manifest.peerDependencies };
    return name in declared ? undefined : `${manifest.name} does not depend on ${name}`;
  }
  const imported = path.join(path.dirname(file), specifier);
  if (imported.startsWith('..')) return 'another package is imported by its name';
  if (manifest.name !== '@keyweave/core') return undefined;
  if (rankOf(file) === -1) return 'its folder is not among the layers in scripts/check-imports.js';
  return rankOf(imported) > rankOf(file)
    ? `${LAYERS[rankOf(file)]} may import only earlier layers`
    : undefined;
}

function problemsIn(directory) {
  const manifest = require(path.join(directory, 'package.json'));
  const source = path.join(directory, 'src');
  return fs
    .readdirSync(source, { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'))
    .flatMap((file) => {
      const location = path.join(source, file);
      const { importedFiles } = ts.preProcessFile(fs.readFileSync(location, 'utf8'), true, true);
      return importedFiles.flatMap(({ fileName }) => {
        const problem = problemWith(fileName, file, manifest);
        return problem ? [`${path.relative(ROOT, location)} imports ${fileName}, but ${problem}.`] : [];
      });
    });
}

main(() => {
  const problems = packageDirectories().flatMap(problemsIn);
  if (problems.length > 0) throw new Failure([...problems, `The layers: ${LAYERS.join(', ')}.`].join('\n'));
  console.log('All imports point the right way.');
});
