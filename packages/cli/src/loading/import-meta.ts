import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Node, SourceFile, TransformerFactory } from 'typescript';
import type { Compiler } from './typescript';

/** A project that a bundler or tsx runs may use `import.meta` in files that Node takes for CommonJS. */
export function inlineImportMeta(ts: Compiler, filename: string): TransformerFactory<SourceFile> {
  const meta = { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) };
  return (context) => {
    const { factory } = context;
    const visit = (node: Node): Node =>
      ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? factory.createObjectLiteralExpression(
            Object.entries(meta).map(([name, value]) =>
              factory.createPropertyAssignment(name, factory.createStringLiteral(value)),
            ),
          )
        : ts.visitEachChild(node, visit, context);
    return (file) => (file.text.includes('import.meta') ? ts.visitEachChild(file, visit, context) : file);
  };
}
