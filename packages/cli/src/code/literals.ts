const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

/** Control characters, and those that are invisible or turn the direction of text. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** The text on one line, with nothing in it that a terminal, an editor or a parser would act on. */
export function visible(text: string): string {
  return text.replace(UNSEEN, (found) => ESCAPES[found] ?? `\\u{${found.codePointAt(0)?.toString(16)}}`);
}

export function stringLiteral(text: string): string {
  const quote = text.split("'").length > text.split('"').length ? '"' : "'";
  return quote + visible(text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`)) + quote;
}

/** The text between backticks, so that a tag gets exactly it. */
export function templateLiteral(text: string): string {
  return `\`${visible(text.replace(/[\\`]|\$(?=\{)/g, '\\$&'))}\``;
}

export function literal(value: string | number | bigint | boolean): string {
  if (typeof value === 'string') return stringLiteral(value);
  return typeof value === 'bigint' ? `${value}n` : String(value);
}

export function listLiteral(values: readonly (string | number)[]): string {
  return `[${values.map(literal).join(', ')}]`;
}

/** Takes the code of each value, and gives an object's entries, if it has any. */
export function entriesOf(
  values: Readonly<Record<string, string | false | undefined>>,
): string[] | undefined {
  const given = Object.entries(values).filter(([, code]) => code);
  return given.length === 0 ? undefined : given.map(([name, code]) => `${name}: ${code}`);
}

/** The literal of a value that is there. */
export function optional(value: string | number | undefined): string | undefined {
  return value === undefined ? undefined : literal(value);
}
