import {
  constraintsOf,
  createCodec,
  describeTable,
  signatureOf,
  tableKey,
  type Column,
  type Constraint,
  type LiveColumn,
  type LiveTable,
  type Session,
  type Stored,
  type Table,
  type TableName,
} from '@keyweave/core/driver';
import type { StepWriter } from '../planning/step-writer';
import { sameData } from '../schema/plain-data';
import { conditionOf, CONSTRAINT_NOUNS, describeColumn, findColumn } from '../schema/tables';
import { describeType } from '../schema/type-changes';

/** One way in which a database differs from the model. */
export interface Drift {
  /** `missing` from the database, `extra` in it, or in both and `different`. */
  readonly kind: 'missing' | 'extra' | 'different';
  /** A table, or `table.name` for something in it. */
  readonly subject: string;
  readonly message: string;
}

interface DriftContext {
  readonly session: Session;
  readonly writer: StepWriter;
  readonly liveName: (table: TableName) => TableName;
  /** The keys of the model's tables, by their live names. */
  readonly mapped: ReadonlySet<string>;
  /** The table without what the driver adds by itself. */
  readonly declared: Table;
}

/** SQL that the database refuses, as when it names a missing column, equals nothing. */
function unlessRefused(comparison: Promise<boolean>): Promise<boolean> {
  return comparison.catch((error: { code?: string }) => {
    if (error.code === 'databaseError' || error.code === 'unreadableValue') return false;
    throw error;
  });
}

/** Compares a physical table with a live one. The names of keys and indexes do not count. */
export class TableDrift {
  private readonly found: Drift[] = [];

  constructor(
    private readonly context: DriftContext,
    private readonly table: Table,
    private readonly live: LiveTable,
  ) {}

  async find(): Promise<Drift[]> {
    const { table, live } = this;
    for (const column of table.columns) {
      const actual = findColumn(live, column.name);
      const differences = actual ? await this.differences(column, actual) : [];
      if (!actual) this.report('missing', column.name, 'is missing');
      for (const difference of differences) this.report('different', column.name, difference);
    }
    for (const { name } of live.columns)
      if (!findColumn(table, name)) this.report('extra', name, 'is not in the model');
    await this.compareConstraints();
    return this.found;
  }

  private async differences(column: Column, live: LiveColumn): Promise<string[]> {
    const { session, writer } = this.context;
    const { inspector } = writer.migrations;
    const found: string[] = [];
    if (!(await unlessRefused(inspector.sameType(session, column, live)))) {
      found.push(`is ${live.liveType}, where the model has ${describeType(column.type)}`);
    }
    // No migration alters a type of the database's own, so a value may be allowed by the model alone.
    const allowed = column.type.dbType === undefined ? undefined : live.type.values;
    const wanted = findColumn(this.context.declared, column.name)?.type.values;
    const lacking = allowed && wanted?.filter((value) => !allowed.includes(String(value)));
    if (lacking?.length) {
      found.push(
        `has the type ${live.liveType}, which lacks the model's ${lacking.map((value) => `'${value}'`).join(', ')}. ` +
          'List every value in its dbType, or extend a named type with an SQL step: ALTER TYPE ... ADD VALUE',
      );
    }
    if ((column.computedSql ?? live.computedSql) !== undefined) {
      const same = await this.sameSql(column.computedSql, live.computedSql, live);
      return same ? found : [...found, 'is not computed as in the model'];
    }
    if (column.nullable !== live.nullable) {
      found.push(
        live.nullable
          ? 'allows null, where the model requires a value'
          : 'is required, where the model allows null',
      );
    }
    if (!inspector.sameNumbering(this.table, column, live)) found.push('is not numbered as in the model');
    else if (!live.identity && !(await this.sameDefault(column, live))) {
      found.push(
        live.liveDefault === undefined
          ? "lacks the model's default"
          : `has the default ${live.liveDefault}, unlike the model`,
      );
    }
    return found;
  }

  /** Each database reprints a constant in its own way, so it is asked for the value. */
  private async sameDefault(
    { type, default: value, defaultSql }: Column,
    live: LiveColumn,
  ): Promise<boolean> {
    const { session, writer } = this.context;
    if (value === undefined || value === null) return this.sameSql(defaultSql, live.liveDefault, live);
    if (live.liveDefault === undefined) return false;
    if (value === live.default) return true;
    const evaluate = async (): Promise<boolean> => {
      const [[wire]] = (await session.execute({ sql: `SELECT ${live.liveDefault}`, parameters: [] })).rows;
      const plain = (stored: Stored): unknown =>
        type.array || type.kind === 'json' ? createCodec(type).read(stored) : stored;
      return wire !== null && sameData(plain(writer.dialect.wire.decoder(type)(wire)), plain(value));
    };
    return (
      (await unlessRefused(evaluate())) ||
      this.sameSql(writer.sql.literal(value, type), live.liveDefault, live)
    );
  }

  private async compareConstraints(): Promise<void> {
    const { liveName, mapped, declared } = this.context;
    const actual = constraintsOf(this.live);
    const expected = constraintsOf(this.table).map((each) =>
      each.kind === 'foreignKey' ? { ...each, principal: liveName(each.principal) } : each,
    );
    for (const wanted of expected) {
      const alike = actual.filter((each) => signatureOf(each) === signatureOf(wanted));
      const candidates =
        wanted.kind === 'check' ? [...alike, ...actual.filter(({ kind }) => kind === 'check')] : alike;
      const implied = wanted.kind === 'index' && !declared.indexes.some(({ name }) => name === wanted.name);
      if (implied || this.onlyServesIdentity(wanted) || (await this.hasMatch(wanted, candidates))) continue;
      const aspect = wanted.kind === 'foreignKey' ? 'action on delete' : 'condition';
      if (alike.length > 0)
        this.reportConstraint('different', wanted, `has another ${aspect} than in the model`);
      else this.reportConstraint('missing', wanted, 'is missing');
    }
    const signatures = new Set(expected.map(signatureOf));
    for (const extra of actual.filter((each) => !signatures.has(signatureOf(each)))) {
      // A condition in the database's own words, or a link to another's table, is beyond the model.
      const foreign = extra.kind === 'foreignKey' && !mapped.has(tableKey(extra.principal));
      const serving =
        extra.kind === 'index' &&
        !extra.unique &&
        this.live.foreignKeys.some(({ name }) => name === extra.name);
      if (!foreign && !serving && !conditionOf(extra))
        this.reportConstraint('extra', extra, 'is not in the model');
    }
  }

  /** Conventions add a key for an identity that is a later part of the primary key. An existing table need not have it. */
  private onlyServesIdentity(constraint: Constraint): boolean {
    if (constraint.kind !== 'alternateKey' || constraint.columns.length > 1) return false;
    const [name] = constraint.columns;
    return (
      findColumn(this.table, name)?.identity === true &&
      this.table.primaryKey?.columns.includes(name) === true
    );
  }

  private async hasMatch(wanted: Constraint, candidates: readonly Constraint[]): Promise<boolean> {
    const sqlOf = (constraint: Constraint, table: Table): string | undefined => {
      const condition = conditionOf(constraint);
      return condition && this.context.writer.sql.rowExpression(condition, table);
    };
    for (const candidate of candidates) {
      const acts =
        wanted.kind !== 'foreignKey' ||
        candidate.kind !== 'foreignKey' ||
        wanted.onDelete === candidate.onDelete;
      if (acts && (await this.sameSql(sqlOf(wanted, this.table), sqlOf(candidate, this.live)))) return true;
    }
    return false;
  }

  private async sameSql(
    ours: string | undefined,
    theirs: string | undefined,
    column?: LiveColumn,
  ): Promise<boolean> {
    if (ours === theirs || ours === undefined || theirs === undefined) return ours === theirs;
    const { session, writer } = this.context;
    const normalize = (sql: string): Promise<string> =>
      writer.migrations.inspector.normalize(session, this.table, sql, column);
    return unlessRefused(normalize(ours).then(async (normal) => normal === (await normalize(theirs))));
  }

  private reportConstraint(kind: Drift['kind'], constraint: Constraint, predicate: string): void {
    const columns = constraint.kind === 'check' ? '' : ` (${constraint.columns.join(', ')})`;
    const message = `The ${CONSTRAINT_NOUNS[constraint.kind]} ${constraint.name} on ${describeTable(this.table)}${columns} ${predicate}.`;
    this.found.push({ kind, subject: describeColumn(this.table, constraint.name), message });
  }

  private report(kind: Drift['kind'], name: string, predicate: string): void {
    const subject = describeColumn(this.table, name);
    this.found.push({ kind, subject, message: `The column ${subject} ${predicate}.` });
  }
}
