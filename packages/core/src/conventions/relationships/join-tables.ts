import { lastingName } from '../classes/class-names';
import type { DraftModel, DraftNavigation, DraftRelationship, DraftType } from '../draft';
import { addType, areRelated, isWithin, keyOf, lineage } from '../draft-types';
import { elementName, shorten } from '../naming';
import { labelOf, listNames } from '../problems';
import type { JoinTable, RelationshipSettings } from '../setting-types';
import { byConvention, type Decision, sameSetting, Settings } from '../settings';
import { addHiddenForeignKey, addRelationship } from './add-relationship';

/** A many-to-many relationship with no join entity. The table's `columns` hold the key of `leftType`. */
export interface JoinPair {
  readonly leftType: DraftType;
  readonly rightType: DraftType;
  /** Declared on `leftType`. At least one of the two is there. */
  readonly left?: DraftNavigation;
  readonly right?: DraftNavigation;
  readonly table: JoinTable;
  readonly decision: Decision;
}

export function joinPairOf(model: DraftModel, ends: readonly DraftNavigation[]): JoinPair | undefined {
  const rank = (end: DraftNavigation): number => end.settings.setting('joinTable')?.rank ?? -1;
  const [left, right] = ends.toSorted((a, b) => rank(b) - rank(a) || (labelOf(a) < labelOf(b) ? -1 : 1));
  const { declaringType: leftType, target: rightType } = left;
  const given = left.settings.setting('joinTable');
  const theirs = right?.settings.setting('joinTable');
  const pair = { leftType, rightType, left, right };
  if (!given?.value) {
    const [first, second] = [leftType, rightType].map((type) =>
      lastingName(model, type, 'a join table', 'Give the collection a joinTable'),
    );
    const name = shorten(
      model.names.table(first + (leftType === rightType ? elementName(left.name) : second)),
    );
    return { ...pair, table: { name }, decision: byConvention('joinTable') };
  }
  const mirrored =
    theirs?.value && theirs.source.origin === given.source.origin ? mirror(theirs.value) : given.value;
  const table = combine([given.value, mirrored]);
  if (table) return { ...pair, table, decision: given };
  return model.problems.report(
    'conflictingSettings',
    left,
    `and ${labelOf(right)} describe their join table differently. Describe it on one end.`,
  );
}

function mirror(table: JoinTable): JoinTable {
  return { ...table, columns: table.inverseColumns, inverseColumns: table.columns };
}

/** All that the descriptions say, unless they disagree. */
function combine(tables: readonly JoinTable[]): JoinTable | undefined {
  const combined: Record<string, unknown> = {};
  for (const [name, value] of tables.flatMap((table) => Object.entries(table))) {
    if (value !== undefined && !sameSetting((combined[name] ??= value), value)) return undefined;
  }
  return combined as unknown as JoinTable;
}

/** Makes one join type for the pairs that name one table, turning each pair the table's way round. */
export function addJoinType(
  model: DraftModel,
  pairs: JoinPair[],
): [DraftRelationship, DraftRelationship] | undefined {
  const first = pairs.find(({ table }) => table.columns ?? table.inverseColumns) ?? pairs[0];
  for (const [position, pair] of pairs.entries()) {
    if (pair.leftType.root === first.leftType.root && combine([first.table, pair.table])) continue;
    const { leftType, rightType, left, right, table } = pair;
    pairs[position] = {
      ...pair,
      leftType: rightType,
      rightType: leftType,
      left: right,
      right: left,
      table: mirror(table),
    };
  }
  const subject = (first.left ?? first.right) as DraftNavigation;
  const table = combine(pairs.map((pair) => pair.table));
  const leftType = commonBase(pairs.map((pair) => pair.leftType));
  const rightType = commonBase(pairs.map((pair) => pair.rightType));
  if (!table || !leftType || !rightType || pairs.some((pair) => overlapsAnother(pair, pairs))) {
    const others = pairs.map(({ left, right }) => labelOf((left ?? right) as DraftNavigation)).join(', ');
    return model.problems.report(
      'sharedJoinTable',
      subject,
      `has the join table '${first.table.name}', which ${others} all use. They can share it only with the same columns, ` +
        'and between different subclasses of the same hierarchies. Give each its own joinTable.',
    );
  }
  if (!leftType.root.key || !rightType.root.key) return undefined;

  const join = addType(model, { name: table.name, kind: 'join' });
  join.settings.set('table', table.name, first.decision);
  if (table.schema !== undefined) join.settings.set('schema', table.schema, first.decision);
  const side = (principal: DraftType, ends: 'left' | 'right'): DraftRelationship | undefined => {
    const principalKey = keyOf(principal);
    const names = ends === 'left' ? table.columns : table.inverseColumns;
    if (principalKey.length === 0 || (names && names.length !== principalKey.length)) {
      const key = `${principal.name}'s key ${listNames(principalKey)}`;
      return model.problems.report(
        'foreignKeyMismatch',
        subject,
        `has join columns (${names?.join(', ') ?? ''}) that do not match ${key}.`,
      );
    }
    let stem = names
      ? principal.name
      : lastingName(model, principal, 'a column of a join table', 'Give the joinTable its columns');
    if (ends === 'right' && leftType.name === rightType.name)
      stem = pairs.length > 1 ? `Related${stem}` : otherStem(stem, subject);
    const foreignKey = addHiddenForeignKey(
      model,
      join,
      stem,
      principalKey,
      names && { ...first.decision, value: names },
    );
    const settings = sideSettings(pairs.flatMap((pair) => pair[ends] ?? []));
    return addRelationship(model, {
      dependent: join,
      principal,
      foreignKey,
      principalKey,
      settings,
      unique: false,
      subject,
    });
  };
  const [toLeft, toRight] = [side(leftType, 'left'), side(rightType, 'right')];
  if (!toLeft || !toRight) return undefined;
  join.key = [...toLeft.foreignKey, ...toRight.foreignKey];
  return [toLeft, toRight];
}

/** For the second column of a table that links a class to itself. */
function otherStem(className: string, collection: DraftNavigation): string {
  const element = elementName(collection.name);
  return element.toLowerCase() === className.toLowerCase() ? `Related${className}` : element;
}

/** Each end describes the foreign key that leads back to its own class. */
function sideSettings(ends: readonly DraftNavigation[]): Settings<RelationshipSettings> {
  const settings = new Settings<RelationshipSettings>();
  for (const end of ends) {
    for (const name of ['onDelete', 'index', 'constraint'] as const) {
      const setting = end.settings.setting(name);
      if (setting) settings.set(name, setting.value, setting);
    }
  }
  settings.suggest('onDelete', 'cascade', 'joinTable');
  return settings;
}

function commonBase(types: readonly DraftType[]): DraftType | undefined {
  return lineage(types[0]).findLast((base) => types.every((type) => isWithin(type, base)));
}

function overlapsAnother(pair: JoinPair, pairs: readonly JoinPair[]): boolean {
  return pairs.some(
    (other) =>
      other !== pair &&
      areRelated(pair.leftType, other.leftType) &&
      areRelated(pair.rightType, other.rightType),
  );
}
