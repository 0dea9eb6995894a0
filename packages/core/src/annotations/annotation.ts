/** A decorator and its fluent method go by one name. `filter` and `factory` are fluent only. */
export type Twin =
  | 'key'
  | 'column'
  | 'foreignKey'
  | 'inverseProperty'
  | 'notMapped'
  | 'reference'
  | 'collection'
  | 'owned'
  | 'databaseGenerated'
  | 'required'
  | 'concurrencyCheck'
  | 'rowVersion'
  | 'index'
  | 'table'
  | 'view'
  | 'splitTable'
  | 'partialOf'
  | 'inheritance'
  | 'abstract'
  | 'discriminator'
  | 'discriminatorValue'
  | 'check'
  | 'filter'
  | 'factory';

/** One use of a decorator or fluent method, as it was given. The conventions check it. */
export interface Annotation {
  readonly twin: Twin;
  readonly origin: 'convention' | 'decorator' | 'fluent';
  /** The convention that made it, if one did. */
  readonly convention?: string;
  /** Absent when it is about the class. */
  readonly member?: string;
  /** What its name and positional arguments say, by the name of the setting. */
  readonly implied: Readonly<Record<string, unknown>>;
  readonly options?: unknown;
  /** The kind of member it was put on, when that kind cannot be mapped. */
  readonly misplacedOn?: string;
}
