const LAST_COUNT = 0xfff;

let lastTime = 0;
let count = 0;
let prefix = '';

/** A version 7 UUID (RFC 9562), greater than every other from this process even if the clock steps back. */
export function uuidV7(): string {
  const now = Date.now();
  if (now > lastTime || count === LAST_COUNT) {
    lastTime = Math.max(now, lastTime + 1);
    count = 0;
    const time = lastTime.toString(16).padStart(12, '0');
    prefix = `${time.slice(0, 8)}-${time.slice(8)}-`;
  } else {
    count++;
  }
  // A version 4 UUID ends with the same variant and 62 random bits.
  return prefix + (0x7000 + count).toString(16) + globalThis.crypto.randomUUID().slice(18);
}
