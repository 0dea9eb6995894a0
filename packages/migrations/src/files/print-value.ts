const WIDTH = 100;

export interface Style {
  readonly text: (value: string) => string;
  readonly key: (name: string) => string;
  readonly trailingComma: string;
}

export const JSON_STYLE: Style = { text: JSON.stringify, key: JSON.stringify, trailingComma: '' };

function singleQuoted(value: string): string {
  const escaped = JSON.stringify(value).slice(1, -1);
  const swapped = escaped.replace(/\\.|'/g, (found) =>
    found === '\\"' ? '"' : found === "'" ? "\\'" : found,
  );
  // An editor would show these as the end of a line, or reorder the code around them.
  return `'${swapped.replace(/[\u2028-\u202e\u2066-\u2069]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`)}'`;
}

export const CODE_STYLE: Style = {
  text: singleQuoted,
  key(name) {
    // Written plainly, this one would set the object's prototype.
    if (name === '__proto__') return `[${singleQuoted(name)}]`;
    return /^[a-z_$][\w$]*$/i.test(name) ? name : singleQuoted(name);
  },
  trailingComma: ',',
};

function membersOf(value: object, style: Style): [label: string, member: unknown][] {
  if (Array.isArray(value)) return value.map((member) => ['', member]);
  return Object.entries(value).flatMap(([name, member]) =>
    member === undefined ? [] : [[`${style.key(name)}: `, member]],
  );
}

function printFlat(value: unknown, style: Style): string {
  if (typeof value === 'string') return style.text(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = membersOf(value, style).map(([label, member]) => label + printFlat(member, style));
  if (Array.isArray(value)) return `[${members.join(', ')}]`;
  return members.length === 0 ? '{}' : `{ ${members.join(', ')} }`;
}

/** Plain data, on one line where that fits. `taken` is what else the line holds besides its indent. */
export function printValue(value: unknown, style: Style, indent: string = '', taken: number = 0): string {
  const flat = printFlat(value, style);
  if (typeof value !== 'object' || value === null || indent.length + taken + flat.length <= WIDTH)
    return flat;
  const inner = `${indent}  `;
  const lines = membersOf(value, style).map(
    ([label, member]) => inner + label + printValue(member, style, inner, label.length + 1),
  );
  if (lines.length === 0) return flat;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  return `${open}\n${lines.join(',\n')}${style.trailingComma}\n${indent}${close}`;
}
