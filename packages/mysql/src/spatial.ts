import { tree } from '@keyweave/core/driver';

const SPATIAL = /^\s*(?:(?:multi)?(?:point|linestring|polygon)|geom)/i;

function isSpatial({ expression: { type } }: tree.Output): boolean {
  return type.kind === 'bytes' && SPATIAL.test(type.dbType ?? '');
}

/** The client turns a spatial value into coordinates, without its kind or its SRID, unless it arrives as bytes. */
export function withSpatialBytes<Node extends tree.Query>(query: Node): Node {
  if (query.kind === 'union') return { ...query, selects: query.selects.map(withSpatialBytes) };
  if (!query.columns.some(isSpatial)) return query;
  const columns = query.columns.map((output) => {
    const { expression } = output;
    if (!isSpatial(output)) return output;
    return {
      ...output,
      expression: tree.raw(['CAST(', expression, ' AS BINARY)'], expression.type, expression.nullable),
    };
  });
  return { ...query, columns };
}
