/** A leading U is a consonant where it is spoken "you": a User, but an Upload and an Unknown. */
const VOWEL_SOUND = /^(?:[aeio]|u(?![^aeiou][aeiou]))/i;

/** "a Customer", or "an Address". */
export function aOrAn(name: string): string {
  return `${VOWEL_SOUND.test(name) ? 'an' : 'a'} ${name}`;
}

/** The same, to start a sentence with. */
export function openingWith(name: string): string {
  return `A${aOrAn(name).slice(1)}`;
}
