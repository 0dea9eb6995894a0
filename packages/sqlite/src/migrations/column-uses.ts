import { keywordOf, sameName, tokenize, unquoted, type Token } from './tokens';

const NAME = /^(?![xX]')[a-zA-Z_"`[\x80-\uffff]/;
const OPERAND = /^(?:[\w$'"`[\x80-\uffff]|\.\d)/;
/** Reserved words that stand where an operand may, and before one. */
const PREFIXES = ['NOT', 'CASE', 'WHEN', 'DISTINCT', 'FROM'];
const CONSTANTS = ['NULL', 'CURRENT_DATE', 'CURRENT_TIME', 'CURRENT_TIMESTAMP'];
/** Words that follow an operand, and need no other. */
const SUFFIXES = ['NOT', 'NULL', 'ISNULL', 'NOTNULL', 'END', 'ASC', 'DESC', 'COLLATE'];

/** A function, a type, a collation or a keyword may be spelled like a column, so only its place tells. */
function columnsIn(tokens: readonly Token[]): string[] {
  const names: string[] = [];
  let operandIsDue = true;
  for (const [index, token] of tokens.entries()) {
    const word = keywordOf(token);
    const next = tokens.at(index + 1);
    // The rest is the type of a CAST.
    if (word === 'AS') break;
    if (token.inner) {
      names.push(...columnsIn(token.inner));
      operandIsDue = false;
    } else if (!operandIsDue) {
      operandIsDue = !SUFFIXES.includes(word) && keywordOf(tokens[index - 1]) !== 'COLLATE';
    } else if (OPERAND.test(token.text) && !PREFIXES.includes(word)) {
      const isFunctionOrTable = next?.inner !== undefined || next?.text === '.';
      if (NAME.test(token.text) && !CONSTANTS.includes(word) && !isFunctionOrTable)
        names.push(unquoted(token));
      operandIsDue = false;
    }
  }
  return names;
}

/** `sql` is an expression, or an index's list of columns with its filter. */
export function usesAny(sql: string, columns: readonly string[]): boolean {
  return columnsIn(tokenize(sql)).some((used) => columns.some((name) => sameName(name, used)));
}
