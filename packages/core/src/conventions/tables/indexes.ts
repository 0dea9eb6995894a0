import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { isView, keyOf, propertiesNamed, wholeTypes } from '../draft-types';
import { complete, distinct, includesAll, sameList, sameSet, startsWith } from '../lists';
import { listNames, type Subject } from '../problems';
import type { IndexRule } from '../setting-types';
import { sameSetting } from '../settings';
import { type Condition, conditionOf, placeConstraint, refuseUntold } from './conditions';
import { constraintName, type DraftIndex, type DraftTable, type GivenName, givenName } from './draft-table';
import { otherUsers, placementsOf, rowsOf } from './placement';
import { allOf } from './row-expressions';

interface IndexRequest {
  readonly type: DraftType;
  readonly subject: Subject;
  readonly what: string;
  readonly properties: readonly DraftProperty[];
  readonly unique: boolean;
  readonly given?: GivenName;
  readonly where?: Condition;
}

/** The indexes that were declared, and the unique ones that make a relationship one-to-one. */
export function addIndexes(model: DraftModel): void {
  for (const type of wholeTypes(model)) for (const rule of type.rules.indexes) addDeclared(model, type, rule);
  for (const {
    dependent: type,
    foreignKey: properties,
    unique,
    settings,
    subject,
    echoes,
  } of model.relationships) {
    if (echoes || isView(type)) continue;
    const wanted = settings.get('index');
    const needed = unique && !includesAll(properties, keyOf(type));
    if (needed && wanted === false && settings.isStated('index')) {
      model.problems.report(
        'conflictingSettings',
        subject,
        'is one-to-one, which takes a unique index. Remove index: false.',
      );
    }
    const what = `the index of ${subject.name}`;
    const given = givenName(settings.setting('index'));
    if (needed || given) addIndex(model, { type, subject, what, properties, unique: needed, given });
  }
}

function addDeclared(model: DraftModel, type: DraftType, rule: IndexRule): void {
  const { scope, name, source } = rule;
  const what = `the index on (${rule.properties.join(', ')})`;
  const named = complete(
    rule.properties.map((member) => {
      const navigation = type.navigations.get(member);
      const found = propertiesNamed(type, scope + member);
      if (found || (navigation && !navigation.kind)) return found;
      return model.problems.report(
        'unknownMember',
        type,
        `cannot have ${what}: '${member}' is no property, owned value or reference with a foreign key.`,
      );
    }),
  );
  const where = rule.where && conditionOf(model, type, what, rule.where, scope);
  if (!named || (rule.where && !where)) return;
  const properties = distinct(named.flat());
  const lists = properties.filter(({ codec }) => codec?.type.array || codec?.type.kind === 'json');
  if (lists.length > 0) {
    model.problems.report(
      'invalidConstraint',
      type,
      `cannot have ${what}: ${listNames(lists)} is JSON or a list. Index a computed column instead.`,
    );
    return;
  }
  const given = name === undefined ? undefined : { name: scope.replaceAll('.', '_') + name, source };
  addIndex(model, { type, subject: type, what, properties, unique: rule.unique ?? false, given, where });
}

function addIndex(
  model: DraftModel,
  { type, subject, what, properties, unique, given, where }: IndexRequest,
): void {
  const placements = placeConstraint(model, type, what, [...properties, ...(where?.properties ?? [])]) ?? [];
  for (const placement of placements) {
    const { table, store, fragments } = placement;
    const columns = placement.columns.slice(0, properties.length);
    // Rows of other classes hold null here, and so never collide, unless they use the same columns.
    const rows =
      unique && otherUsers({ ...placement, columns }).length > 0 ? rowsOf(store, fragments) : undefined;
    if (rows === 'unknown') return refuseUntold(model, type, what, placement);
    const name = constraintName(unique ? 'ux' : 'ix', table, columns);
    add(table, { name, given, subject, columns, unique, where: allOf([rows, where?.in(placement)]) });
  }
  if (!unique || placements.length < 2) return;
  if (where) {
    model.problems.report(
      'invalidConstraint',
      type,
      `cannot have ${what}: its rows are in several tables, which no filtered unique index can span. Put it on each subclass.`,
    );
  } else if (!type.spreadUniques.some((known) => sameSet(known, properties))) {
    type.spreadUniques.push([...properties]);
  }
}

/** Leaves out an index that only repeats a key or another index, which then takes its name. */
function add(table: DraftTable, index: DraftIndex): void {
  const keys = index.unique && !index.where ? table.alternateKeys : [];
  const alike = table.indexes.filter(
    ({ unique, where }) => unique === index.unique && sameSetting(where, index.where),
  );
  const same = [...keys, ...alike].find(
    ({ columns, given }) =>
      sameList(columns, index.columns) && (!given || !index.given || given.name === index.given.name),
  );
  if (same) same.given ??= index.given;
  else table.indexes.push(index);
}

/** Indexes each foreign key, unless another index starts with its columns. `index: true` needs no convention. */
export function indexForeignKeys(model: DraftModel): void {
  const byDefault = !model.configuration.removed.has('foreignKeyIndex');
  const wanting = model.relationships.filter(
    ({ echoes, dependent, settings }) =>
      !echoes && !isView(dependent) && (settings.get('index') ?? byDefault),
  );
  // Longer ones first, since they may serve the shorter.
  for (const { dependent, foreignKey, subject, settings } of wanting.sort(
    (left, right) => right.foreignKey.length - left.foreignKey.length,
  )) {
    const placements = placementsOf(dependent, foreignKey);
    settings.suggest('index', true, 'foreignKeyIndex');
    for (const { table, columns } of typeof placements === 'string' ? [] : placements) {
      const existing = [
        table.primaryKey,
        ...table.alternateKeys,
        ...table.indexes.filter(({ where }) => !where),
      ];
      if (existing.some((index) => index && startsWith(index.columns, columns))) continue;
      table.indexes.push({ name: constraintName('ix', table, columns), subject, columns, unique: false });
    }
  }
}
