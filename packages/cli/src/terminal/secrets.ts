const HIDDEN = '***';

/** Up to the last `@`, since people leave that sign, and slashes, unescaped in passwords. */
const IN_URL = /\b([a-z][a-z0-9+.-]{0,30}:\/\/[^\s:/]*:)\S+@/gi;
const IN_SETTING = /\b((?:ssl)?password=|pwd=)[^\s&;]+/gi;

/** Takes the passwords out of every connection string in a text. */
export function hidePasswords(text: string): string {
  return text.replace(IN_URL, `$1${HIDDEN}@`).replace(IN_SETTING, `$1${HIDDEN}`);
}
