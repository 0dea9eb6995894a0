import type { Column, TableName } from '../../model/table-model';
import type { Expression, RawPart } from './expression';
import type {
  CommonSource,
  DerivedSource,
  Join,
  Ordering,
  Output,
  Query,
  RawSource,
  Select,
  Source,
  TableSource,
} from './statement';
import { requireCommonType, requireOrdered } from './types';

export function table(name: TableName, alias: string): TableSource {
  return { kind: 'table', table: name, alias };
}

export function derived(query: Query, alias: string): DerivedSource {
  return { kind: 'derived', query, alias };
}

export function common(name: string, alias: string): CommonSource {
  return { kind: 'common', name, alias };
}

export function rawSource(parts: readonly RawPart[], alias: string): RawSource {
  return { kind: 'raw', parts, alias };
}

export function joinGroup(from: Source, joins: readonly Join[]): Source {
  return joins.length === 0 ? from : { kind: 'group', from, joins };
}

export function select(clauses: Omit<Select, 'kind'>): Select {
  return { kind: 'select', ...clauses };
}

export function unionAll(selects: readonly Select[]): Query {
  return selects.length === 1 ? selects[0] : { kind: 'union', selects };
}

export function output(expression: Expression, alias?: string): Output {
  return { expression, alias };
}

export function ordering(expression: Expression, descending: boolean = false): Ordering {
  requireOrdered(expression.type);
  return { expression, descending };
}

/** A query's columns as an outer query sees them, ready for `column(alias, …)`. */
export function outputsOf(query: Query): Pick<Column, 'name' | 'type' | 'nullable'>[] {
  const selects = query.kind === 'union' ? query.selects : [query];
  return selects[0].columns.map(({ alias, expression }, index) => {
    const values = selects.map(({ columns }) => columns[index].expression);
    return {
      name: alias ?? (expression.kind === 'column' ? expression.name : ''),
      type: requireCommonType(values.map((value) => value.type)),
      nullable: values.some((value) => value.nullable),
    };
  });
}
