import { naturalDatetime, naturalInteger, unchanged } from '@keyweave/core/driver';
import type { CustomTypesConfig } from 'pg';
import { parseArray } from './array-text';
import { loadPg } from './client-library';

type Parser = (text: string) => unknown;

function arrayOf(parse: Parser): Parser {
  return (text) =>
    text.startsWith('{{') ? text : parseArray(text).map((item) => (item === null ? null : parse(item)));
}

/** The types that `pg` would round or read in the process's zone, each with the id of its array. */
const EXACT_TYPES: [id: number, arrayId: number, parse: Parser][] = [
  [20, 1016, naturalInteger], // bigint
  [1082, 1182, unchanged], // date
  [1114, 1115, naturalDatetime], // timestamp
  [1184, 1185, naturalDatetime], // timestamptz
  [1700, 1231, unchanged], // numeric
];

const NATURAL_PARSERS = new Map<number, Parser>(
  EXACT_TYPES.flatMap(([id, arrayId, parse]): [number, Parser][] => [
    [id, parse],
    [arrayId, arrayOf(parse)],
  ]),
);

export const wireTypes = { getTypeParser: () => unchanged } as CustomTypesConfig;

export const naturalTypes: CustomTypesConfig = {
  getTypeParser: (id: number): unknown => NATURAL_PARSERS.get(id) ?? loadPg().types.getTypeParser(id),
};
