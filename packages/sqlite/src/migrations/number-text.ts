// SQLite prints a double with too few digits or too many, by its version. These give what JavaScript would.

/** Names a value, so that its SQL is written once. */
export function naming(name: string, value: string, use: (name: string) => string): string {
  return `(SELECT ${use(name)} FROM (SELECT ${value} AS ${name}))`;
}

/** The text of the fewest digits that gives the double back: with an exponent always (`e`), or where needed (`g`). */
export function shortest(real: string, style: 'e' | 'g'): string {
  const [short, longer, longest] = [15, 16, 17].map(
    (digits) => `printf('%!.${style === 'e' ? digits - 1 : digits}${style}', ${real})`,
  );
  const tries = [short, longer].map((text) => `WHEN CAST(${text} AS REAL) = ${real} THEN ${text}`);
  return `CASE ${tries.join(' ')} WHEN ${real} IS NOT NULL THEN ${longest} END`;
}

/** What comes before any exponent, without the sign and the point. */
function digitsOf(text: string): string {
  return `replace(ltrim(substr(${text}, 1, instr(lower(${text}) || 'e', 'e') - 1), '-'), '.', '')`;
}

function zeros(count: string): string {
  return `replace(hex(zeroblob(${count})), '00', '0')`;
}

/** The digits of a double, with a point and no exponent. */
export function plainDigits(real: string): string {
  return naming('keyweave_number', shortest(real, 'e'), (text) => {
    const [digits, power] = [digitsOf(text), `substr(${text}, instr(${text}, 'e') + 1) + 0`];
    const small = `'0.' || ${zeros(`-(${power}) - 1`)} || ${digits}`;
    const large = `substr(${digits} || ${zeros(power)}, 1, ${power} + 1) || '.' || substr(${digits}, ${power} + 2)`;
    return `iif(${real} < 0, '-', '') || iif(${power} < 0, ${small}, ${large})`;
  });
}

/** Whether the nearest double has other digits than the text of a number. */
export function roundsAsDouble(text: string): string {
  return naming(
    'keyweave_number',
    shortest(`CAST(${text} AS REAL)`, 'e'),
    (back) => `trim(${digitsOf(back)}, '0') <> trim(${digitsOf(text)}, '0')`,
  );
}
