// Compiles the packages, without checking types, into a node_modules folder for tests that start processes.
// Only changed files are compiled, so those tests need no build and never meet a stale one.
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../../scripts/lib/processes');
const { packageDirectories } = require('../../scripts/lib/workspace');

const STAGE = path.join(ROOT, 'node_modules/.cache/staged/node_modules/@keyweave');

function compile(source, fileName) {
  const ts = require('typescript');
  const { compilerOptions } = require('../../tsconfig.base.json');
  return ts.transpileModule(source, { fileName, compilerOptions }).outputText;
}

function stage(from, to, transform) {
  if (fs.statSync(to, { throwIfNoEntry: false })?.mtimeMs > fs.statSync(from).mtimeMs) return;
  fs.mkdirSync(path.dirname(to), { recursive: true });
  // Several workers may be here at once.
  const draft = `${to}.${process.pid}`;
  fs.writeFileSync(draft, transform(fs.readFileSync(from, 'utf8'), from));
  fs.renameSync(draft, to);
}

function link(target, location) {
  try {
    if (fs.existsSync(target)) fs.symlinkSync(target, location, 'junction');
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
  }
}

for (const directory of packageDirectories()) {
  const staged = path.join(STAGE, path.basename(directory));
  stage(path.join(directory, 'package.json'), path.join(staged, 'package.json'), String);
  link(path.join(directory, 'node_modules'), path.join(staged, 'node_modules'));
  for (const file of fs.readdirSync(path.join(directory, 'src'), { recursive: true })) {
    if (!/(?<!\.test|\.d)\.ts$/.test(file)) continue;
    stage(path.join(directory, 'src', file), path.join(staged, 'dist', file.replace(/ts$/, 'js')), compile);
  }
}
process.stdout.write(STAGE);
