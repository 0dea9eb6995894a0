import { extname, resolve } from 'node:path';
import type { Invocation } from '../commands/command';
import { UsageError } from '../errors';
import { typesNamed } from '../explain/explain';
import { writeText } from '../files/write';
import { withProject } from '../project/config';
import { counted } from '../terminal/layout';
import type { Outcome } from '../terminal/output';
import { graphOf, withNeighbours } from './graph';
import { toMermaid } from './mermaid';

interface DiagramOptions {
  readonly out?: string;
  readonly format?: 'mermaid' | 'svg';
  readonly around?: readonly string[];
  readonly keysOnly?: boolean;
}

/** From this many tables on, a layout takes long enough to mention. */
const MANY_TABLES = 50;

export async function diagram(invocation: Invocation<DiagramOptions>): Promise<Outcome> {
  const { out, around, keysOnly } = invocation.options;
  const extension = extname(out ?? '').toLowerCase();
  if (/^\.(?:png|jpe?g|pdf)$/.test(extension)) {
    throw new UsageError(`A diagram cannot be written as ${extension}. Use .svg, .mmd or .md.`);
  }
  const format = invocation.options.format ?? (extension === '.svg' ? 'svg' : 'mermaid');

  const graph = await withProject(invocation, ({ model }) => {
    const chosen = around
      ?.flatMap((name) => typesNamed(model, name))
      .flatMap((type) => type.concreteTypes.flatMap(({ fragments }) => fragments.map(({ table }) => table)));
    return graphOf(chosen ? withNeighbours(model.tables, chosen) : model.tables, keysOnly);
  });
  const tables = graph.boxes.length;
  if (format === 'svg' && tables >= MANY_TABLES) invocation.output.progress(`Laying out ${tables} tables...`);
  const text = format === 'svg' ? await (await import('./svg.js')).toSvg(graph) : toMermaid(graph);
  if (out === undefined) return { text, json: { format, tables, diagram: text } };

  writeText(out, extension === '.md' && format === 'mermaid' ? `\`\`\`mermaid\n${text}\`\`\`\n` : text);
  return {
    text: `Drew ${counted(tables, 'table')} in ${out}.`,
    json: { format, tables, file: resolve(out) },
  };
}
