import { QueryError } from '../../errors/errors';
import type { FragmentNode } from '../../expressions/expression-node';
import type { EntityType } from '../../model/entity-model';
import type { Session, Statement, StatementResult } from '../../sql/driver';
import * as tree from '../../sql/tree';
import { keyToken } from '../../values/key-token';
import { valuesOf } from '../binding/bound';
import { branchesOf } from '../binding/layout';
import { openQuery } from '../binding/steps';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import { rawParts } from '../raw-statement';
import { Outputs, type Row } from './outputs';
import { contextFor, fetchResult, planResults, readRows } from './plan';

const QUERY = /^(\s|\(|--.*\n|\/\*([^*]|\*(?!\/))*\*\/)*(select|with|values|table)\b/i;

/** Raw SQL with nothing built on it is sent as written: it keeps its order, and may call a stored routine. */
export function standsAlone({ from, steps, lock }: QueryDefinition): boolean {
  return !!from && !lock && steps.every(({ operator }) => operator === 'include');
}

/** A statement to send, and the way from its rows, or from a batch of them, to entities. */
export interface RawPlan {
  readonly statement: Statement;
  /** It is no plain query, so it may write. */
  readonly writes: boolean;
  read(result: StatementResult, tracking: boolean, limit?: number): Promise<unknown[]>;
}

export function planRaw(host: QueryHost, definition: QueryDefinition): RawPlan {
  const { type } = definition;
  const parts = rawParts(definition.from as FragmentNode);
  const text = parts.filter((part) => typeof part === 'string').join(' ');
  const writes = !QUERY.test(text);
  const asWritten = {
    ...host.dialect.queries.compile({ kind: 'rawStatement', parts }).bind(),
    natural: false,
  };

  const relation = openQuery(contextFor(host, definition).withoutJoinedIncludes(), definition);
  const outputs = new Outputs(host.dialect.wire);
  const plan = planResults(relation, { outputs });
  const reading =
    (rowsOf: (result: StatementResult) => readonly Row[]): RawPlan['read'] =>
    async (result, tracking, limit) =>
      readRows(host, tracking, rowsOf(result).slice(0, limit), plan);

  const { joins, conditions } = relation.frame;
  const names = outputs.columns.flatMap(({ expression }) =>
    expression.kind === 'column' ? expression.name : [],
  );
  if (joins.length === 0 && tree.and(conditions) === tree.TRUE && names.length === outputs.columns.length) {
    return { statement: asWritten, writes, read: reading((result) => columnsNamed(type, result, names)) };
  }
  // Filters or further tables are needed. A derived table would lose the order, and only a query can be one.
  if (type.key.length > 0 && (writes || /\border\s+by\b/i.test(text))) {
    return {
      statement: asWritten,
      writes,
      read: (result, tracking, limit) => readAgainByKey(host, { ...definition, tracking }, result, limit),
    };
  }
  return { statement: plan.template.bind(), writes, read: reading(({ rows }) => rows) };
}

export async function readRaw(
  host: QueryHost,
  definition: QueryDefinition,
  limit?: number,
): Promise<unknown[]> {
  const plan = planRaw(host, definition);
  const send = (session: Session): Promise<StatementResult> => session.execute(plan.statement);
  return plan.read(
    await (plan.writes ? host.write(send) : send(host.reader)),
    definition.tracking ?? true,
    limit,
  );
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
    (await fetchResult(host, definition, plan)).rows.map((row) => [keyToken(keyOf(row) ?? []), row]),
  );
  const rows = keys.map((values) => found.get(keyToken(values))).filter((row) => row !== undefined);
  return readRows(host, definition.tracking ?? true, rows.slice(0, limit), plan);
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
