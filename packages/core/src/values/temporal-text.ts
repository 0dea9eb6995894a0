import { withoutTrailingZeros } from './decimal-text';
import { unreadable } from './unreadable';
import type { Stored } from './value-type';

const DAY = 86_400_000;
const DAYS_IN_400_YEARS = 146_097;
/** Days are counted from 1 March of the year 0, which puts each leap day at the end of its year. */
const DAYS_BEFORE_EPOCH = 719_468;
const [HYPHEN, COLON, POINT, ZERO, ZULU] = [...'-:.0Z'].map((mark) => mark.charCodeAt(0));

const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?$/;
const DATETIME = /^\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d){0,2})?)?$/;

function digitAt(text: string, index: number): number {
  return text.charCodeAt(index) - 48;
}

/** Zero past the end. Reading there even once would slow every later call. */
function codeAt(text: string, index: number): number {
  return index < text.length ? text.charCodeAt(index) : 0;
}

function isDigitAt(text: string, index: number): boolean {
  const digit = codeAt(text, index) - 48;
  return digit >= 0 && digit <= 9;
}

function pairAt(text: string, index: number): number {
  return digitAt(text, index) * 10 + digitAt(text, index + 1);
}

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

function daysBeforeYear(year: number): number {
  const centuries = (year / 100) | 0;
  return year * 365 + (year >> 2) - centuries + (centuries >> 2);
}

function daysBeforeMonth(monthsSinceMarch: number): number {
  return ((153 * monthsSinceMarch + 2) / 5) | 0;
}

/** The days since 1970 of a text that starts with `YYYY-MM-DD`, or NaN when there is no such day. */
function epochDay(text: string): number {
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return NaN;
  const start = daysBeforeYear(month > 2 ? year : year - 1) + daysBeforeMonth((month + 9) % 12);
  return start + day - 1 - DAYS_BEFORE_EPOCH;
}

function formatInstant(milliseconds: number, separator: string): string {
  // Whole numbers of 32 bits divide far faster than doubles do.
  const days = Math.floor(milliseconds / DAY) | 0;
  const count = days + DAYS_BEFORE_EPOCH;
  let year = (((count + 2) * 400) / DAYS_IN_400_YEARS) | 0;
  if (daysBeforeYear(year) > count) year--;
  const dayOfYear = count - daysBeforeYear(year);
  const monthsSinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  if (monthsSinceMarch >= 10) year++;
  const time = (milliseconds - days * DAY) | 0;
  const seconds = (time / 1000) | 0;
  const hundredths = ((time % 1000) / 10) | 0;
  const century = (year / 100) | 0;
  const month = ((monthsSinceMarch + 2) % 12) + 1;
  const day = dayOfYear - daysBeforeMonth(monthsSinceMarch) + 1;
  const hour = (seconds / 3600) | 0;
  const minute = ((seconds / 60) | 0) % 60;
  // One call makes one string, where joining the parts would make a dozen.
  // prettier-ignore
  return String.fromCharCode(
    tens(century), units(century), tens(year % 100), units(year), HYPHEN,
    tens(month), units(month), HYPHEN,
    tens(day), units(day), separator.charCodeAt(0),
    tens(hour), units(hour), COLON,
    tens(minute), units(minute), COLON,
    tens(seconds % 60), units(seconds), POINT,
    tens(hundredths), units(hundredths), units(time),
  );
}

/** The character code of the first digit of a number below 100. */
function tens(value: number): number {
  return 48 + ((value / 10) | 0);
}

function units(value: number): number {
  return 48 + (value % 10);
}

function zoneOffset(text: string, start: number): number {
  if (start >= text.length || text.charCodeAt(start) === ZULU) return 0;
  let offset = 0;
  for (let index = start + 1, unit = 3_600_000; index < text.length; index += 2, unit /= 60) {
    if (text.charCodeAt(index) === COLON) index++;
    offset += pairAt(text, index) * unit;
  }
  return text.charCodeAt(start) === HYPHEN ? -offset : offset;
}

/** `2026-03-08T02:30:00.000Z` */
export function datetimeToIso(stored: Stored): string {
  return typeof stored === 'string' ? stored : `${formatInstant(stored as number, 'T')}Z`;
}

/** `2026-03-08 02:30:00.000`, in UTC. */
export function datetimeToText(stored: Stored): string {
  if (typeof stored === 'string') return `${stored.slice(0, 10)} ${stored.slice(11, -1)}`;
  return formatInstant(stored as number, ' ');
}

/** Epoch milliseconds, without what is finer. */
export function datetimeToMilliseconds(stored: Stored): number {
  return typeof stored === 'string' ? Date.parse(`${stored.slice(0, 23)}Z`) : (stored as number);
}

/** Reads ISO 8601 and SQL timestamps, with any fraction and offset. One with no offset is in UTC. */
export function datetimeFromText(text: string): number | string {
  let instant = DATETIME.test(text) ? epochDay(text) * DAY : NaN;
  let finer = '';
  if (text.length > 10) {
    const hasSeconds = codeAt(text, 16) === COLON;
    const hour = pairAt(text, 11);
    const minute = pairAt(text, 14);
    const second = hasSeconds ? pairAt(text, 17) : 0;
    instant += hour < 24 && minute < 60 && second < 60 ? ((hour * 60 + minute) * 60 + second) * 1000 : NaN;
    let end = hasSeconds ? 19 : 16;
    if (codeAt(text, end) === POINT) {
      let lastNonZero = end;
      while (isDigitAt(text, ++end)) if (text.charCodeAt(end) !== ZERO) lastNonZero = end;
      let milliseconds = 0;
      for (let place = 20; place < 23; place++)
        milliseconds = milliseconds * 10 + (place < end ? digitAt(text, place) : 0);
      instant += milliseconds;
      if (lastNonZero >= 23) finer = text.slice(23, lastNonZero + 1);
    }
    instant -= zoneOffset(text, end);
  }
  if (Number.isNaN(instant)) throw unreadable('an instant between the years 1 and 9999');
  return finer === '' ? instant : `${formatInstant(instant, 'T')}${finer}Z`;
}

export function isDateText(text: string): boolean {
  return DATE.test(text) && !Number.isNaN(epochDay(text));
}

/** Checks a date that a database gave as text. */
export function dateFromText(text: string): string {
  if (isDateText(text)) return text;
  throw unreadable('a date between the years 1 and 9999');
}

export function isTimeText(text: string): boolean {
  return TIME.test(text);
}

/** The stored form of a time of day, which is itself valid in SQL. */
export function timeFromText(text: string): string {
  if (!isTimeText(text)) throw unreadable('a time of day');
  if (text.length <= 8) return text.length === 8 ? text : `${text}:00`;
  const fraction = withoutTrailingZeros(text.slice(9));
  return text.slice(0, fraction === '' ? 8 : 9) + fraction;
}
