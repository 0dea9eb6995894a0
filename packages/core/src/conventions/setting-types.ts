import type {
  Class,
  CollectionOptions,
  ColumnOptions,
  DiscriminatorOptions,
  DiscriminatorValueType,
  Generation,
  InheritanceOptions,
  InheritanceStrategy,
  OwnedOptions,
  RelationshipOptions,
  TableOptions,
  ViewOptions,
} from '../annotations/options';
import type { Lambda } from '../expressions/record';
import type { Decision, Settings } from './settings';

// Options once they are checked: thunks are called, and a lone name has become a list of one.

export interface RelationshipSettings extends Omit<RelationshipOptions, 'principalKey'> {
  readonly principalKey?: readonly string[];
  readonly foreignKey?: readonly string[];
  readonly inverse?: string | null;
}

export interface JoinTable {
  readonly name: string;
  readonly schema?: string;
  readonly columns?: readonly string[];
  readonly inverseColumns?: readonly string[];
}

export type Role = 'reference' | 'collection' | 'owned';

export interface MemberSettings
  extends ColumnOptions, RelationshipSettings, OwnedOptions, Pick<CollectionOptions, 'via' | 'orderBy'> {
  /** Absent on a scalar. */
  readonly role?: Role;
  readonly target?: Class;
  readonly notMapped?: true;
  readonly key?: true;
  readonly keyConstraint?: string;
  readonly required?: true;
  readonly generated?: Generation;
  readonly concurrency?: 'check' | 'version';
  readonly joinTable?: JoinTable;
  readonly through?: Class;
}

export interface ClassSettings extends TableOptions, ViewOptions, InheritanceOptions, DiscriminatorOptions {
  readonly table?: string;
  readonly view?: boolean;
  readonly keyParts?: readonly string[];
  readonly notMapped?: true;
  readonly partialOf?: Class;
  readonly inheritance?: InheritanceStrategy;
  readonly abstract?: true;
  readonly discriminator?: true;
  readonly discriminatorValue?: DiscriminatorValueType;
  readonly factory?: () => object;
}

/** A class may have many of each of these. */
interface Rule extends Decision {
  /** The path of the owned value whose class declared it, ending in a dot. Empty on an entity. */
  readonly scope: string;
}

export interface IndexRule extends Rule {
  readonly properties: readonly string[];
  readonly name?: string;
  readonly unique?: boolean;
  readonly where?: Lambda;
}

/** A check or a filter. */
export interface PredicateRule extends Rule {
  readonly name: string;
  readonly predicate: Lambda;
}

export interface SplitRule extends Rule, TableOptions {
  readonly name: string;
  readonly properties: readonly string[];
  readonly optional?: boolean;
}

/** A foreign key with no navigation. */
export interface ForeignKeyRule {
  readonly properties: readonly string[];
  readonly settings: Settings<MemberSettings>;
}

export interface Rules {
  readonly indexes: IndexRule[];
  readonly checks: PredicateRule[];
  readonly filters: PredicateRule[];
  readonly splits: SplitRule[];
  readonly foreignKeys: ForeignKeyRule[];
}

export function noRules(): Rules {
  return { indexes: [], checks: [], filters: [], splits: [], foreignKeys: [] };
}
