const QUIET_MS = 30_000;
let lastShown = Date.now();

/** One line that rewrites itself at a terminal. A log gets a line when it has been silent for a while. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) {
    process.stderr.write(`\r\x1b[K${text}`);
  } else if (text === '' || Date.now() - lastShown > QUIET_MS) {
    if (text !== '') console.error(`… ${text}`);
    lastShown = Date.now();
  }
}
