import { naming } from './number-text';

// SQLite's date functions take `now` for a date, carry 31 February into March, and round to milliseconds.

const TWO = '[0-9][0-9]';

export function isNoDate(text: string): string {
  return `date(${text}, '+0 days') IS NOT ${text} OR ${text} < '0001'`;
}

/** `places` is the most that may follow the second, but for zeros. */
export function isNoTime(text: string, places: number): string {
  const forms = [
    `${text} GLOB '${TWO}:[0-5][0-9]'`,
    `${text} GLOB '${TWO}:[0-5][0-9]:[0-5][0-9]'`,
    `${text} GLOB '${TWO}:[0-5][0-9]:[0-5][0-9].[0-9]*' AND substr(${text}, 10) NOT GLOB '*[^0-9]*'`,
  ];
  return `NOT (${forms.join(' OR ')}) OR ${text} >= '24' OR length(rtrim(${text}, '0')) > ${9 + places}`;
}

/** With seconds, and no trailing zeros. */
export function storedTime(text: string): string {
  return `substr(${text} || ':00', 1, 8) || rtrim(rtrim(substr(${text}, 9), '0'), '.')`;
}

/** Null for an offset that SQLite does not know. It takes none without minutes. */
export function storedInstant(text: string): string {
  return `strftime('%Y-%m-%dT%H:%M:%fZ', ${text} || iif(${text} GLOB '*:*[-+]${TWO}', ':00', ''))`;
}

/** Conditions, any of which marks text that is no instant in whole milliseconds. */
export function instantMisfits(text: string): string[] {
  const zone = `CASE WHEN ${text} GLOB '*Z' THEN 1 WHEN ${text} GLOB '*[-+]${TWO}' THEN 3 WHEN ${text} GLOB '*[-+]${TWO}:${TWO}' THEN 6 ELSE 0 END`;
  const clock = `substr(${text}, 12, length(${text}) - 11 - ${zone})`;
  const badClock = naming('keyweave_time', clock, (time) => isNoTime(time, 3));
  return [
    isNoDate(`substr(${text}, 1, 10)`),
    `length(${text}) > 10 AND (substr(${text}, 11, 1) NOT IN (' ', 'T') OR ${badClock})`,
    `coalesce(${storedInstant(text)}, '') < '0001'`,
  ];
}
