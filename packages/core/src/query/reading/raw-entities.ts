import { QueryError } from '../../errors/errors';
import type { FragmentNode } from '../../expressions/expression-node';
import type { EntityType } from '../../model/entity-model';
import type { StatementResult } from '../../sql/driver';
import * as tree from '../../sql/tree';
import { keyToken } from '../../values/key-token';
import { valuesOf } from '../binding/bound';
import { branchesOf } from '../binding/layout';
import { openQuery } from '../binding/steps';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import { rawParts } from '../raw-statement';
import { Outputs, type Row } from './outputs';
import { contextFor, fetchRows, planResults, readRows, runPlan } from './plan';

const QUERY = /^(\s|\(|--.*\n|\/\*[^]*?\*\/)*(select|with|values|table)\b/i;

/** Raw SQL with nothing built on it is sent as written: it keeps its order, and may call a stored routine. */
export function standsAlone({ from, steps, lock }: QueryDefinition): boolean {
  return !!from && !lock && steps.every(({ operator }) => operator === 'include');
}

export async function readRaw(
  host: QueryHost,
  definition: QueryDefinition,
  limit?: number,
): Promise<unknown[]> {
  const parts = rawParts(definition.from as FragmentNode);
  const text = parts.filter((part) => typeof part === 'string').join(' ');
  const isQuery = QUERY.test(text);
  const send = (): Promise<StatementResult> => {
    const statement = {
      ...host.dialect.queries.compile({ kind: 'rawStatement', parts }).bind(),
      natural: false,
    };
    return isQuery ? host.reader.execute(statement) : host.write((session) => session.execute(statement));
  };

  const context = contextFor(host, definition).withoutJoinedIncludes();
  const relation = openQuery(context, definition);
  const outputs = new Outputs(host.dialect.wire);
  const plan = planResults(relation, { outputs });
  const { joins, conditions } = relation.frame;
  const names = outputs.columns.flatMap(({ expression }) =>
    expression.kind === 'column' ? expression.name : [],
  );
  if (joins.length === 0 && tree.and(conditions) === tree.TRUE && names.length === outputs.columns.length) {
    const rows = columnsNamed(definition.type, await send(), names).slice(0, limit);
    return readRows(host, definition.tracking ?? true, rows, plan.read);
  }
  // Filters or further tables are needed. A derived table would lose the order, and only a query can be one.
  const wraps = definition.type.key.length === 0 || (isQuery && !/\border\s+by\b/i.test(text));
  if (!wraps) return readAgainByKey(host, definition, await send(), limit);
  return (await runPlan(host, definition, plan)).slice(0, limit);
}

async function readAgainByKey(
  host: QueryHost,
  definition: QueryDefinition,
  result: StatementResult,
  limit?: number,
): Promise<unknown[]> {
  const { type } = definition;
  const { keyColumns } = branchesOf(type)[0].main;
  const decoders = keyColumns.map((column) => host.dialect.wire.decoder(column.type));
  const keys = columnsNamed(
    type,
    result,
    keyColumns.map(({ name }) => name),
  )
    .filter((row) => !row.includes(null))
    .map((row) => row.map((wire, part) => decoders[part](wire)));

  const relation = openQuery(contextFor(host, definition), { ...definition, from: undefined });
  const key = valuesOf(relation.row('fromSql()'), type.key);
  relation.filter(tree.inList(key, keys));
  const outputs = new Outputs(host.dialect.wire);
  const keyOf = outputs.key(key);
  const plan = planResults(relation, { outputs });
  const found = new Map(
    (await fetchRows(host, definition, plan)).map((row) => [keyToken(keyOf(row) ?? []), row]),
  );
  const rows = keys.map((values) => found.get(keyToken(values))).filter((row) => row !== undefined);
  return readRows(host, definition.tracking ?? true, rows.slice(0, limit), plan.read);
}

function columnsNamed(type: EntityType, { columns, rows }: StatementResult, names: readonly string[]): Row[] {
  const folded = columns.map((name) => name.toLowerCase());
  const places = names.map((name) => {
    const among = columns.includes(name) ? columns : folded;
    const wanted = among === columns ? name : name.toLowerCase();
    const place = among.indexOf(wanted);
    if (place >= 0 && place === among.lastIndexOf(wanted)) return place;
    throw new QueryError(
      'invalidColumns',
      `fromSql() on ${type.name} gave ${place < 0 ? 'no' : 'more than one'} column '${name}'. Select each column of its table once.`,
    );
  });
  return rows.map((row) => places.map((place) => row[place]));
}
