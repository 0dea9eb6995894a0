import type { Stored, ValueType } from '../../values/value-type';
import type { QueryDialect } from '../query-dialect';

/** How a database spells names, constants and conditions. Its query compiler provides this. */
export interface SqlSpelling extends Pick<QueryDialect, 'quote' | 'tableName' | 'rowExpression'> {
  literal(stored: Stored, type: ValueType): string;
}
