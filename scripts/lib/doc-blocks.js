// Turns the TypeScript blocks of a Markdown page into modules. The rules are in CONTRIBUTING.md.
const ts = require('typescript');

const BLOCK = /^([ \t]*)(?:```(?:ts|typescript)\r?\n([^]*?)^\1```|<!-- ts\r?\n([^]*?)^\1-->)/gm;
const FILE_NAME = /^\s*\/\/ ([\w./-]+\.[cm]?ts)\r?\n/;

function boundNames(name) {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (element.name ? boundNames(element.name) : []));
}

function namesDeclaredBy(statement) {
  if (ts.isVariableStatement(statement)) {
    return statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
  }
  if (ts.isImportDeclaration(statement)) {
    const { name, namedBindings } = statement.importClause ?? {};
    return [name, namedBindings?.name ?? namedBindings].filter(Boolean).flatMap(boundNames);
  }
  return statement.name && ts.isIdentifier(statement.name) ? [statement.name.text] : [];
}

function identifiersIn(node, found = new Set()) {
  if (ts.isIdentifier(node)) found.add(node.text);
  ts.forEachChild(node, (child) => void identifiersIn(child, found));
  return found;
}

function blocksOf(markdown) {
  return [...markdown.matchAll(BLOCK)].map((match) => {
    const code = match[2] ?? match[3];
    const source = ts.createSourceFile('block.ts', code, ts.ScriptTarget.Latest);
    const line = markdown.slice(0, match.index).split('\n').length;
    const fileName = FILE_NAME.exec(code)?.[1];
    return {
      code,
      line,
      fileName,
      declared: new Set(source.statements.flatMap(namesDeclaredBy)),
      mentioned: identifiersIn(source),
    };
  });
}

/**
 * Gives `{ path, text, line }` for each block, where `line` is that of its opening fence. `libraryNames` maps
 * the names that need no import to their packages.
 */
function modulesOf(markdown, directory, libraryNames) {
  const blocks = blocksOf(markdown);
  for (const block of blocks) {
    // Where a page shows a file twice, other blocks import the last version.
    const isLast = block.fileName && blocks.findLast((each) => each.fileName === block.fileName) === block;
    const name = isLast
      ? block.fileName
      : (block.fileName ?? 'block.ts').replace(/\.\w+$/, `-${block.line}$&`);
    block.path = `${directory}/${name}`;
  }

  function importFor(name, index) {
    const declares = (block) => block.declared.has(name);
    const source = blocks.slice(0, index).findLast(declares) ?? blocks.find(declares);
    if (source) return `import { $${name} as ${name} } from ${JSON.stringify(source.path)};`;
    return libraryNames.has(name) ? `import { ${name} } from '${libraryNames.get(name)}';` : '';
  }

  return blocks.map(({ code, line, fileName, path, declared, mentioned }, index) => {
    const borrowed = fileName ? [] : [...mentioned].filter((name) => !declared.has(name));
    // These go after the code, so that its lines keep their numbers.
    const imports = borrowed.map((name) => importFor(name, index)).join('');
    const exports = [...declared].map((name) => `${name} as $${name}`).join();
    return { path, line, text: `${code};${imports}export { ${exports} };` };
  });
}

module.exports = { modulesOf };
