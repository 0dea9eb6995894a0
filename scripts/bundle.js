// Writes the JavaScript of the package in the current folder as one file. Node takes five times as long to
// load the same code from a file a module. Nothing is minified, so stack traces stay readable.
const fs = require('node:fs');
const path = require('node:path');
const { buildSync } = require('esbuild');
const { Failure, main } = require('./lib/processes');

const OPTIONS = {
  banner: { js: "'use strict';" },
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

/** Plain assignments, which Node can offer to `import` by name. */
function entryText(entry, exported) {
  const lines = Object.entries(exported).map(([name, value]) => {
    // A bundler renames what two modules both declare, and users would see that in logs.
    const isPublicClass = entry === 'index' && typeof value === 'function' && /^class\b/.test(value);
    if (isPublicClass && value.name !== name) {
      throw new Failure(`The class ${name} became ${value.name}. Rename whatever else has its name.`);
    }
    return `exports.${name} = entry.${name};`;
  });
  const head = [
    "'use strict';",
    "Object.defineProperty(exports, '__esModule', { value: true });",
    `const entry = require('./bundle.js').${entry};`,
  ];
  return `${[...head, ...lines].join('\n')}\n`;
}

main(() => {
  const entries = Object.values(require(path.resolve('package.json')).exports)
    .filter((file) => file.startsWith('./dist/'))
    .map((file) => path.basename(file, '.js'));
  if (entries.length === 1) {
    buildSync({ ...OPTIONS, entryPoints: ['src/index.ts'], outfile: 'dist/index.js' });
    return;
  }
  // Several entries share their classes and state through one bundle.
  const contents = entries.map((entry) => `export * as ${entry} from './${entry}';`).join('\n');
  buildSync({ ...OPTIONS, stdin: { contents, resolveDir: 'src' }, outfile: 'dist/bundle.js' });
  for (const [entry, exported] of Object.entries(require(path.resolve('dist/bundle.js')))) {
    fs.writeFileSync(`dist/${entry}.js`, entryText(entry, exported));
  }
});
