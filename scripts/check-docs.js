// Compiles the TypeScript blocks of the README and the manual against the packages' source, and follows their links.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { modulesOf } = require('./lib/doc-blocks');
const { Failure, ROOT, main } = require('./lib/processes');
const { packageDirectories } = require('./lib/workspace');

/** No such folder exists: the blocks are only given to the compiler as if they were there. */
const BLOCKS = path.join(ROOT, '.doc-blocks').replaceAll(path.sep, '/');
const READY_MADE = `
  declare const db: import('@keyweave/core').DbContext;
  declare const database: import('@keyweave/core').Database;
  declare const driver: import('@keyweave/core/driver').Driver;
  declare const model: import('@keyweave/core').ModelBuilder;`;

function allPages() {
  return ['.', 'docs'].flatMap((folder) =>
    fs
      .readdirSync(path.join(ROOT, folder), { recursive: folder === 'docs' })
      .filter((file) => file.endsWith('.md'))
      .map((file) => path.posix.join(folder, file)),
  );
}

function compilerOptions() {
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  return {
    ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    types: ['node', 'jest'],
    allowImportingTsExtensions: true,
    declaration: false,
    experimentalDecorators: true,
    isolatedModules: false,
  };
}

/** A compiler host that also sees `virtualFiles`, and parses each file once for all programs. */
function createHost(options, virtualFiles) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  const parsed = new Map();
  return Object.assign(host, {
    readFile: (file) => virtualFiles.get(file) ?? ts.sys.readFile(file),
    fileExists: (file) => virtualFiles.has(file) || ts.sys.fileExists(file),
    directoryExists: (directory) => directory.startsWith(BLOCKS) || ts.sys.directoryExists(directory),
    getSourceFile(file, ...rest) {
      if (!parsed.has(file)) parsed.set(file, getSourceFile(file, ...rest));
      return parsed.get(file);
    },
  });
}

/** The package of each exported name. The core wins where two export the same. */
function exportedNames(options, host) {
  const entries = packageDirectories()
    .map((directory) => [`@keyweave/${path.basename(directory)}`, path.join(directory, 'src/index.ts')])
    .filter(([, file]) => fs.existsSync(file))
    .sort(([a], [b]) => (a === '@keyweave/core') - (b === '@keyweave/core'));
  const program = ts.createProgram(Object.values(Object.fromEntries(entries)), options, host);
  const checker = program.getTypeChecker();
  return new Map(
    entries.flatMap(([name, file]) => {
      const entry = checker.getSymbolAtLocation(program.getSourceFile(file));
      return checker.getExportsOfModule(entry).map((symbol) => [symbol.name, name]);
    }),
  );
}

function compile(pages) {
  const options = compilerOptions();
  const virtualFiles = new Map([[`${BLOCKS}/ready-made.ts`, READY_MADE]]);
  const host = createHost(options, virtualFiles);
  const names = exportedNames(options, host);
  const blocks = pages.flatMap((page) =>
    modulesOf(read(page), `${BLOCKS}/${page}`, names).map((block) => ({ ...block, page })),
  );
  for (const block of blocks) virtualFiles.set(block.path, block.text);
  const program = ts.createProgram([...virtualFiles.keys()], options, host);
  const problemsIn = ({ path: file, page, line }) => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
      ({ start, messageText }) =>
        `${page}:${line + 1 + source.getLineAndCharacterOfPosition(start).line} ` +
        ts.flattenDiagnosticMessageText(messageText, '\n'),
    );
  };
  const readyMade = { path: `${BLOCKS}/ready-made.ts`, page: 'READY_MADE', line: 0 };
  return { count: blocks.length, problems: [readyMade, ...blocks].flatMap(problemsIn) };
}

function read(page) {
  return fs.readFileSync(path.resolve(ROOT, page), 'utf8');
}

function prose(page) {
  return read(page).replace(/^ *```[^]*?^ *```/gm, '');
}

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  return [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(page) {
  return [
    ...prose(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g),
  ]
    .filter(([, file, anchor]) => {
      const target = file ? path.resolve(ROOT, path.dirname(page), file) : page;
      if (file && !fs.existsSync(target)) return true;
      return anchor !== undefined && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
    })
    .map(([link]) => `${page} links to ${link.slice(2, -1)}, which does not exist.`);
}

main(() => {
  const pages = process.argv.length > 2 ? process.argv.slice(2).map(path.posix.normalize) : allPages();
  const { count, problems } = compile(pages);
  problems.push(...pages.flatMap(brokenLinks));
  if (problems.length > 0) throw new Failure(problems.join('\n'));
  console.log(`All ${count} blocks of code compile, and all links lead somewhere.`);
});
