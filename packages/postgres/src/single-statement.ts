import { Parameters, type RowStatements, type Session, type WriteBatch } from '@keyweave/core/driver';
import { formatArray, parseArray } from './array-text';
import { numbered } from './key-source';

/** Runs a statement from within another. It lasts as long as the connection, and nobody else can see it. */
const NESTED_WRITE = 'pg_temp.keyweave_write';
const CREATE_NESTED_WRITE = `CREATE OR REPLACE FUNCTION ${NESTED_WRITE}(statement text, arguments text[], OUT counts bigint[])
  LANGUAGE plpgsql AS $$ BEGIN EXECUTE format(statement, VARIADIC arguments) INTO counts; END $$`;

/**
 * The batches as data-modifying CTEs, and for each the count of its rows. A CTE runs when it is first read,
 * and each count waits for the one before, so a unique value that one batch frees is free for the next.
 */
function chain(
  statements: RowStatements,
  batches: readonly WriteBatch[],
  parameters: Parameters,
): [string, string] {
  const writes = batches.map(
    (batch, index) => `keyweave_${index + 1} AS (${statements.write(batch, parameters)} RETURNING 1)`,
  );
  const counts = batches.map((_, index) => {
    const after = index === 0 ? '' : ` WHERE (SELECT count(*) FROM keyweave_${index}) >= 0`;
    return `(SELECT count(*) FROM keyweave_${index + 1}${after})`;
  });
  return [`WITH ${writes.join(',\n')}`, `ARRAY[${counts.join(', ')}]`];
}

/** A call that writes the batches. Its values are quoted by the server, and typed as parameters would be. */
function nestedWrite(statements: RowStatements, batches: readonly WriteBatch[], outer: Parameters): string {
  const inner = new Parameters((position) => `\0${position}\0`);
  const [writes, counts] = chain(statements, batches, inner);
  const template = `${writes}\nSELECT ${counts}`
    .split('\0')
    .map((part, index) => (index % 2 === 0 ? part.replaceAll('%', '%%') : `%${part}$L`))
    .join('');
  return `${NESTED_WRITE}(${outer.add(template)}, ${outer.add(formatArray(inner.values))})`;
}

/**
 * Writes the batches in one statement, whose foreign keys are checked at its end, and gives their counts.
 *
 * One statement cannot write a row twice. So the first `parking` batches are the statement, and it calls a
 * function that writes the rest. Their checks still come last, and pass over the parked rows, which are dead by then.
 */
export async function writeAsOne(
  session: Session,
  statements: RowStatements,
  batches: readonly WriteBatch[],
  parking: number,
): Promise<number[]> {
  const parameters = new Parameters(numbered);
  const nests = parking > 0 && parking < batches.length;
  const [writes, counts] = chain(statements, nests ? batches.slice(0, parking) : batches, parameters);
  let result = counts;
  if (nests) {
    await session.execute({ sql: CREATE_NESTED_WRITE, parameters: [] });
    const rest = nestedWrite(statements, batches.slice(parking), parameters);
    result = `parked || ${rest} FROM (SELECT ${counts} AS parked OFFSET 0) AS parking`;
  }
  const { rows } = await session.execute({
    sql: `${writes}\nSELECT ${result}`,
    parameters: parameters.values,
    reusable: !nests,
  });
  return parseArray(rows[0][0] as string).map(Number);
}
