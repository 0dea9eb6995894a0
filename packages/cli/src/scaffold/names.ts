import { looseName } from '@keyweave/core/internal';
import { plural, singular } from 'pluralize';

/** What generated files import, and the globals that they and compilers' helpers use. */
export const RESERVED_CLASSES = (
  'Array BigInt Boolean Check Collection Column Database DatabaseGenerated Date Error ForeignKey Function Index ' +
  'InverseProperty Key Map Number Object Promise Reference Reflect Related Set String Symbol Table TypeError ' +
  'Uint8Array View'
).split(' ');

/** What every object has, and what JavaScript calls by itself. */
export const RESERVED_MEMBERS = [...Object.getOwnPropertyNames(Object.prototype), 'then', 'toJSON'];

/** `OrderID`, `order_id` and `Order ID` all give `order` and `id`. */
function wordsOf(name: string): string[] {
  const spaced = name
    .normalize('NFC')
    .replace(/(\p{Ll}|\p{Nd}(?=\p{Lu}\p{Ll}|ID))(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}(?!s\b)\p{Ll})/gu, '$1 $2');
  return spaced.toLowerCase().match(/(?:(?![\p{Pc}\p{Cf}])\p{ID_Continue})+/gu) ?? [];
}

export function capitalized(word: string): string {
  return word.replace(/^./u, (first) => first.toUpperCase());
}

function identifier(name: string, fallback: string): string {
  return /^\p{ID_Start}/u.test(name) ? name : fallback + name;
}

export function memberName(name: string): string {
  const [first = '', ...rest] = wordsOf(name);
  return identifier(first + rest.map(capitalized).join(''), 'column');
}

export function className(table: string): string {
  return identifier(wordsOf(inflected(table, singularOf)).map(capitalized).join(''), 'Table');
}

export function pluralName(name: string): string {
  return memberName(inflected(name, plural));
}

export function fileName(name: string): string {
  return wordsOf(name).join('-');
}

export function constantName(name: string): string {
  return wordsOf(name).join('_').toUpperCase();
}

/** The library turns these into words that no one uses for a row, or into no word at all. */
function singularOf(word: string): string {
  return word.length < 3 || /data$|media$/.test(word) ? word : singular(word);
}

function inflected(name: string, inflect: (word: string) => string): string {
  return wordsOf(name)
    .join('_')
    .replace(/(?<=^|_)[a-z]+$/, (word) => inflect(word));
}

/** Hands out names that differ by more than letter case, as conventions and file systems need. */
export class NamePool {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.#taken = new Set(reserved.map(looseName));
  }

  has(name: string): boolean {
    return this.#taken.has(looseName(name));
  }

  /** The first that is free, or else the first with a number. */
  take(...wanted: [string, ...string[]]): string {
    let name = wanted.find((each) => !this.has(each));
    for (let number = 2; name === undefined; number++) {
      if (!this.has(wanted[0] + number)) name = wanted[0] + number;
    }
    this.#taken.add(looseName(name));
    return name;
  }
}
