import { malformedUrl } from './database-errors';

/** A `/`, `?` or `#` between the colon and the `@`, where the `@` is in no parameter's value. */
const BROKEN_CREDENTIALS = /^\w+:\/\/[^/?#@]*:[^/?#@]*(?:\/[^?]*|\?[^=]*|#.*)@/;

/** Refuses a URL whose password would be read as a port and a database, and so be quoted in errors. */
export function checkUrl(url: string | undefined): void {
  if (url !== undefined && BROKEN_CREDENTIALS.test(url)) throw malformedUrl();
}
