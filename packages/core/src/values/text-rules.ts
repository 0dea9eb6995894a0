/** Why some database would refuse or alter this text. */
export function textProblem(text: string): string | undefined {
  if (text.includes('\0')) return 'must not hold the NUL character';
  return text.isWellFormed() ? undefined : 'must not hold half of a surrogate pair';
}

/** Length as databases count it. */
export function countCodePoints(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; index++) {
    if ((text.charCodeAt(index) & 0xfc00) !== 0xdc00) count++;
  }
  return count;
}
