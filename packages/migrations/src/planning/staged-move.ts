import {
  describeTable,
  tree,
  type Column,
  type Table,
  type TableModel,
  type ValueType,
} from '@keyweave/core/driver';
import { describeColumn, findColumn, findTable } from '../schema/tables';
import { leavingGuard } from './addition-guards';
import type { Move, MovePart, Place } from './read-moves';
import { conditionsOf, literalsOf } from './row-steps';
import type { Step, StepWriter } from './step-writer';

/**
 * One class's rows on their way. Keys and values are first copied to a table of their own, so that no move
 * can overwrite, or take for its own, what belongs to another.
 */
export class StagedMove {
  readonly stage: Table;
  private readonly stageName: string;
  private readonly targets: readonly Place[];

  constructor(
    private readonly writer: StepWriter,
    readonly move: Move,
    name: string,
  ) {
    this.targets = move.to.flatMap(({ places }) => places);
    const key = move.from[0].key.map(({ type }, index) => ({ name: `key_${index}`, type, nullable: false }));
    const values = this.targets.map(({ type }, index) => ({
      name: `value_${index}`,
      type: { ...type, length: undefined, values: undefined },
      nullable: true,
    }));
    const primaryKey = { name: `pk_${name}`, columns: key.map((column) => column.name) };
    const constraints = { primaryKey, alternateKeys: [], foreignKeys: [], indexes: [], checks: [] };
    this.stage = { name, kind: 'table', columns: [...key, ...values], ...constraints };
    this.stageName = writer.sql.tableName(this.stage);
  }

  /** Refuses values that would not fit their new places. */
  guards(): Step[] {
    const keys = this.move.to.flatMap(({ key }) =>
      key.map(({ type }, index) => {
        const column = this.move.from[0].key[index];
        return { source: this.sourceAt(0, { column, type: column.type }), type };
      }),
    );
    const values = this.targets.map(({ label, type }) => ({ source: this.sourceOf(label), type }));
    return [...keys, ...values].flatMap(({ source, type }) =>
      source ? this.writer.fitGuards(source.subject, source.value, this.sourceRows(), source.type, type) : [],
    );
  }

  /**
   * Refuses to leave values behind in columns that `schema` lacks, or that the move did not foresee. That may be
   * the schema of an earlier step, and there are no guards if it cannot tell the rows yet.
   */
  leavingGuards(schema: TableModel, unforeseenIn: (table: Table) => readonly string[]): Step[] {
    const { from, except, to } = this.move;
    const isThere = ({ table, key, values, presence }: MovePart): boolean =>
      [...key.map(({ name }) => name), ...Object.keys(values), ...(presence ? [presence.name] : [])].every(
        (name) => findColumn(findTable(schema.tables, table), name),
      );
    // Rows with no destination are those of a class that is gone, and their loss had consent.
    if (to.length === 0 || ![...from, ...except].every(isThere)) return [];
    return from.flatMap((part, index) => {
      if (!part.delete) return [];
      const rows = { from: this.sourceRows(), alias: `p${index}` };
      return leavingGuard(this.writer, findTable(schema.tables, part.table)!, rows, unforeseenIn(part.table));
    });
  }

  collect(): Step {
    const { sql, migrations } = this.writer;
    const values = this.targets.map(({ label, type }) => {
      const source = this.sourceOf(label);
      return source
        ? migrations.values.convert(source.value, source.type, type)
        : sql.literal(this.move.fills.get(label)!, type);
    });
    const selected = [...this.keyOf(this.move.from[0], 'p0'), ...values].join(', ');
    const columns = this.stage.columns.map(({ name }) => name).join(', ');
    return {
      sql: `INSERT INTO ${this.stageName} (${columns})\n  SELECT ${selected} FROM ${this.sourceRows()}`,
    };
  }

  /** Writes one part of the destination, in rows that exist or in new ones. */
  write(part: MovePart): Step[] {
    const old = this.move.from.find(({ table }) => table === part.table);
    const { sql } = this.writer;
    const table = sql.tableName(part.table);
    const absent = `NOT EXISTS (SELECT 1 FROM ${table} WHERE ${this.matches(part)})`;
    const steps: Step[] = [];
    if (part.row === 'guest' && !old) {
      const message = `Rows of ${describeTable(this.move.from[0].table)} have no row in ${describeTable(part.table)} to move into. Add those, or delete these.`;
      steps.push(this.writer.guard(`SELECT 1 FROM ${this.stageName} WHERE ${absent}`, message));
    }
    if (old || part.row === 'guest') steps.push(...this.update(part, this.assignments(part, true)));
    if (part.row === 'guest' || (old && old.row !== 'optional')) return steps;

    const carried = part.places.filter(({ label }) => !this.move.fills.has(label));
    if (part.row === 'optional' && carried.length === 0) return steps;
    const filled = `(${carried.map((place) => `${this.staged(place)} IS NOT NULL`).join(' OR ')})`;
    const conditions = [...(old ? [absent] : []), ...(part.row === 'optional' ? [filled] : [])];
    const key = part.key.map((column, index) => [sql.quote(column.name), this.stagedKey(column, index)]);
    const pairs = [...key, ...this.assignments(part, false)];
    const select = `SELECT ${pairs.map(([, value]) => value).join(', ')} FROM ${this.stageName}`;
    const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
    return [
      ...steps,
      { sql: `INSERT INTO ${table} (${pairs.map(([column]) => column).join(', ')})\n  ${select}${where}` },
    ];
  }

  clear(part: MovePart): Step[] {
    return this.update(
      part,
      part.clear.map(({ name }) => [this.writer.sql.quote(name), 'NULL']),
    );
  }

  /** A condition on the part's table, under its own name: the row is one of this move's. */
  takes(part: MovePart): string {
    return `EXISTS (SELECT 1 FROM ${this.stageName} WHERE ${this.matches(part)})`;
  }

  private update(part: MovePart, assignments: readonly string[][]): Step[] {
    if (assignments.length === 0) return [];
    const set = assignments.map((pair) => pair.join(' = ')).join(',\n  ');
    return [
      { sql: `UPDATE ${this.writer.sql.tableName(part.table)} SET\n  ${set}\n  WHERE ${this.takes(part)}` },
    ];
  }

  /** Each quoted column with its new value. Places in one JSON column become one assignment. */
  private assignments(part: MovePart, existing: boolean): string[][] {
    const { sql } = this.writer;
    const valueOf = (place: Place): string => {
      if (!existing) return this.staged(place);
      const value = `(SELECT ${this.staged(place)} FROM ${this.stageName} WHERE ${this.matches(part)})`;
      return this.move.fills.has(place.label)
        ? `coalesce(${this.read(sql.tableName(part.table), place)}, ${value})`
        : value;
    };
    const columns = [...new Set(part.places.map(({ column }) => column))].map((column) => {
      const places = part.places.filter((place) => place.column === column);
      if (places[0].jsonKey === undefined) return [sql.quote(column.name), valueOf(places[0])];
      const document = existing ? tree.column('', column) : tree.literal('{}', column.type);
      const entries = places.map((place) => ({
        key: place.jsonKey!,
        value: tree.raw([valueOf(place)], place.type),
      }));
      return [sql.quote(column.name), sql.inline(tree.jsonSet(document, entries))];
    });
    return [...literalsOf(this.writer, part.table, part.values), ...columns];
  }

  private staged(place: Place): string {
    return `${this.stageName}.value_${this.targets.indexOf(place)}`;
  }

  private stagedKey(column: Column, index: number): string {
    const { type } = this.stage.columns[index];
    return this.writer.migrations.values.convert(`${this.stageName}.key_${index}`, type, column.type);
  }

  private matches(part: MovePart): string {
    const own = this.keyOf(part, this.writer.sql.tableName(part.table));
    return part.key.map((column, index) => `${this.stagedKey(column, index)} = ${own[index]}`).join(' AND ');
  }

  private keyOf({ key }: MovePart, alias: string): string[] {
    return key.map(({ name }) => `${alias}.${this.writer.sql.quote(name)}`);
  }

  private read(alias: string, { column, jsonKey, type }: Omit<Place, 'label'>): string {
    const { sql } = this.writer;
    const value = `${alias}.${sql.quote(column.name)}`;
    return jsonKey === undefined
      ? value
      : `(${sql.inline(tree.jsonMember(tree.raw([value], column.type), [jsonKey], type))})`;
  }

  private sourceAt(index: number, place: Omit<Place, 'label'>): Source {
    const subject = describeColumn(this.move.from[index].table, place.column.name);
    return { subject, value: this.read(`p${index}`, place), type: place.type };
  }

  private sourceOf(label: string): Source | undefined {
    return this.move.from
      .flatMap(({ places }, index) =>
        places.filter((place) => place.label === label).map((place) => this.sourceAt(index, place)),
      )
      .at(0);
  }

  /** A FROM clause with a WHERE, which finds exactly the entities of the class. */
  private sourceRows(): string {
    const { from, except } = this.move;
    const { sql } = this.writer;
    const main = this.keyOf(from[0], 'p0');
    const joined = (part: MovePart, alias: string): string[] =>
      this.keyOf(part, alias).map((each, index) => `${each} = ${main[index]}`);
    const marks = (part: MovePart, alias: string): string[] => [
      ...conditionsOf(this.writer, part.table, part.values, alias),
      ...(part.presence ? [`${alias}.${sql.quote(part.presence.name)} IS NOT NULL`] : []),
    ];
    const joins = from.slice(1).map((part, index) => {
      const alias = `p${index + 1}`;
      const on = [...joined(part, alias), ...marks(part, alias)].join(' AND ');
      return ` ${part.row === 'optional' ? 'LEFT ' : ''}JOIN ${sql.tableName(part.table)} AS ${alias} ON ${on}`;
    });
    const others = except.map((part) => {
      const where = [...joined(part, 'e'), ...marks(part, 'e')].join(' AND ');
      return `NOT EXISTS (SELECT 1 FROM ${sql.tableName(part.table)} AS e WHERE ${where})`;
    });
    const where = [...marks(from[0], 'p0'), ...others].join(' AND ') || '1 = 1';
    return `${sql.tableName(from[0].table)} AS p0${joins.join('')} WHERE ${where}`;
  }
}

interface Source {
  /** For messages. */
  readonly subject: string;
  readonly value: string;
  readonly type: ValueType;
}
