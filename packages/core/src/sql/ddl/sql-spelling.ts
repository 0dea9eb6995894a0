import type { QueryDialect } from '../query-dialect';

/** How a database spells names, constants and conditions. Its query compiler provides this. */
export type SqlSpelling = Pick<QueryDialect, 'quote' | 'tableName' | 'literal' | 'rowExpression'>;
