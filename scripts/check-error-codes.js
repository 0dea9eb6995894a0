// Compares the codes that the packages can throw with those that docs/errors.md lists.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { Failure, main, ROOT } = require('./lib/processes');

const PAGE = 'docs/errors.md';
/** Caught before they reach a user. */
const INTERNAL = ['alreadyReported'];

function literalsOf(type) {
  const members = type.isUnion() ? type.types : [type];
  const texts = members.filter((member) => member.isStringLiteral()).map((member) => member.value);
  // A database's own codes are in capitals.
  return texts.filter((text) => /^[a-z]/.test(text) && !INTERNAL.includes(text));
}

/** What is passed as a parameter named `code`, or put in an object as `code`. */
function codeExpressions(checker, node) {
  if (ts.isPropertyAssignment(node)) return node.name.getText() === 'code' ? [node.initializer] : [];
  if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return [];
  const parameters = checker.getResolvedSignature(node)?.parameters ?? [];
  return (node.arguments ?? []).filter((_, index) => parameters[index]?.name === 'code');
}

function thrownCodes() {
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const codes = new Map();
  const visit = (node) => {
    for (const expression of codeExpressions(checker, node)) {
      for (const code of literalsOf(checker.getTypeAtLocation(expression))) {
        codes.set(code, path.relative(ROOT, node.getSourceFile().fileName));
      }
    }
    ts.forEachChild(node, visit);
  };
  for (const fileName of fileNames) visit(program.getSourceFile(fileName));
  return codes;
}

main(() => {
  const thrown = thrownCodes();
  const page = fs.readFileSync(path.join(ROOT, PAGE), 'utf8');
  const listed = new Set(Array.from(page.matchAll(/^\| `([a-z]\w+)` /gm), ([, code]) => code));
  const problems = [
    ...[...thrown]
      .filter(([code]) => !listed.has(code))
      .map(([code, file]) => `${PAGE} lacks ${code}, from ${file}.`),
    ...[...listed]
      .filter((code) => !thrown.has(code))
      .map((code) => `${PAGE} lists ${code}, which nothing throws.`),
  ];
  if (problems.length > 0) throw new Failure(problems.join('\n'));
  console.log(`${PAGE} lists all ${thrown.size} codes.`);
});
