import { visible } from '../code/literals';
import type { Box, Graph, Link, Row } from './graph';

/** Words that Mermaid would not take for a table's name. */
const KEYWORD =
  /^(?:erdiagram|title|acc(?:title|descr)|style|class(?:def)?|direction|end|subgraph|one|only|zero|many|to|optionally|u)$/i;

export function toMermaid({ boxes, links }: Graph): string {
  const plain = (name: string): boolean => /^[a-z]\w*$/i.test(name) && !KEYWORD.test(name);
  const ids = new Map(boxes.map((box, at) => [box, plain(box.name) ? box.name : `_${at + 1}`]));
  const declare = (box: Box): string[] => {
    const label = box.view ? `${box.name} (view)` : box.name;
    const head = label === ids.get(box) ? label : `${ids.get(box)}[${quoted(label)}]`;
    return [`  ${head} {`, ...box.rows.map((row) => `    ${attribute(row)}`), '  }'];
  };
  const connect = (link: Link): string =>
    `  ${ids.get(link.principal)} ${line(link)} ${ids.get(link.dependent)} : ${quoted(link.columns.join(', '))}`;
  return ['erDiagram', ...boxes.flatMap(declare), ...links.map(connect), ''].join('\n');
}

function line({ optional, identifying, unique }: Link): string {
  return (optional ? '|o' : '||') + (identifying ? '--' : '..') + (unique ? 'o|' : 'o{');
}

/** Mermaid takes only single words for a type and a name, so what does not fit in one goes in the comment. */
function attribute({ name, type, nullable, keys }: Row): string {
  const typeWord = /^[a-z]\w*(?:\(\d+\))?(?:\[\])?$/i.test(type) ? type : word(type.replace(/[ (].*/s, ''));
  const comment = [word(name) !== name && name, typeWord !== type && type, nullable && 'nullable'].filter(
    Boolean,
  );
  return [typeWord, word(name), keys.join(', '), comment.length > 0 && quoted(comment.join(', '))]
    .filter(Boolean)
    .join(' ');
}

function word(text: string): string {
  const letters = text
    .replace(/[^\w\u00C0-\u1FFF\u3040-\uD7FF]|\p{C}|\p{Z}/gu, '_')
    // Markdown would take underscores at both ends for emphasis.
    .replace(/_+$/, '');
  return /^(?:\d|[pfu]k\b|$)/i.test(letters) ? `_${letters}` : letters;
}

/** Labels are read as Markdown and HTML, and searched for directives. Entity codes pass through all that. */
function quoted(text: string): string {
  const special =
    /[^\p{L}\p{N} ,.()_-]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=direction) |^[- ]|(?<=^\d+)[.)]/giu;
  return `"${visible(text).replace(special, (found) => `#${found.codePointAt(0)};`)}"`;
}
