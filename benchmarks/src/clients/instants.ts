// `toISOString` and `new Date(text)` are slow enough to show in a floor.
const DAY = 86_400_000;
const POINT = 46;
const PAIRS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));
const dayTexts = new Map<number, string>();
const midnights = new Map<number, number>();

function format(date: Date, separator: string): string {
  const day = Math.floor(date.getTime() / DAY);
  const time = date.getTime() - day * DAY;
  const seconds = Math.floor(time / 1000);
  let text = dayTexts.get(day);
  if (text === undefined) dayTexts.set(day, (text = date.toISOString().slice(0, 10)));
  const clock = `${PAIRS[Math.floor(seconds / 3600)]}:${PAIRS[Math.floor(seconds / 60) % 60]}:${PAIRS[seconds % 60]}`;
  return `${text}${separator}${clock}.${PAIRS[Math.floor((time % 1000) / 10)]}${time % 10}`;
}

export const isoText = (date: Date): string => `${format(date, 'T')}Z`;
export const sqlText = (date: Date): string => format(date, ' ');

function pair(text: string, at: number): number {
  return text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 528;
}

/** Reads a timestamp in UTC, and checks nothing. */
export function parseInstant(text: string): Date {
  let milliseconds = 0;
  for (
    let at = 20, unit = 100;
    at < 23 && at < text.length && text.charCodeAt(19) === POINT;
    at++, unit /= 10
  ) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) break;
    milliseconds += digit * unit;
  }
  const year = pair(text, 0) * 100 + pair(text, 2);
  const day = (year * 100 + pair(text, 5)) * 100 + pair(text, 8);
  let midnight = midnights.get(day);
  if (midnight === undefined) midnights.set(day, (midnight = Date.parse(text.slice(0, 10))));
  return new Date(
    midnight + ((pair(text, 11) * 60 + pair(text, 14)) * 60 + pair(text, 17)) * 1000 + milliseconds,
  );
}
