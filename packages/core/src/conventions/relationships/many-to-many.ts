import { keepApplicable, type SettingName } from '../classes/applicable';
import { targetOf } from '../classes/members';
import type { DraftModel, DraftNavigation, DraftRelationship, DraftType } from '../draft';
import { areRelated, findNavigation, isWithin, lineage } from '../draft-types';
import { groupBy } from '../../values/collections';
import { labelOf } from '../problems';
import { isManyToMany } from './foreign-key-names';
import { addJoinType, type JoinPair, joinPairOf } from './join-tables';
import { endsOf } from './pairing';

const COMMON: readonly SettingName[] = ['role', 'target', 'inverse', 'orderBy'];

/** Leads each many-to-many navigation through its join entity, or through a join type made for it. */
export function buildManyToMany(model: DraftModel): void {
  const pairs: JoinPair[] = [];
  const seen = new Set<DraftNavigation | undefined>();
  for (const end of endsOf(model)) {
    if (end.refused || !isManyToMany(end) || seen.has(end)) continue;
    seen.add(end.inverse);
    const both = end.inverse ? [end, end.inverse] : [end];
    const leading =
      both.find((each) => each.settings.get('via')) ?? both.find((each) => each.settings.get('through'));
    const [kind, further]: [string, SettingName[]] = leading
      ? ['many-to-many through a join entity, whose references describe the foreign keys', ['through', 'via']]
      : ['many-to-many', ['joinTable', 'onDelete', 'index', 'constraint']];
    for (const each of both)
      keepApplicable(model.problems, each, each.settings, kind, [...COMMON, ...further]);
    if (leading) leadThrough(model, leading, both);
    else pairs.push(...[joinPairOf(model, both)].filter((pair) => pair !== undefined));
  }
  for (const sharing of groupBy(pairs, ({ table }) => JSON.stringify([table.schema, table.name])).values()) {
    const relationships = addJoinType(model, sharing);
    if (relationships) for (const { left, right } of sharing) connect(left, right, ...relationships);
  }
}

function connect(
  left: DraftNavigation | undefined,
  right: DraftNavigation | undefined,
  toLeft: DraftRelationship,
  toRight: DraftRelationship,
): void {
  if (left) Object.assign(left, { kind: 'manyToMany', relationship: toLeft, onward: toRight });
  if (right) Object.assign(right, { kind: 'manyToMany', relationship: toRight, onward: toLeft });
}

function leadThrough(model: DraftModel, end: DraftNavigation, both: readonly DraftNavigation[]): void {
  const { declaringType, target, inverse, settings } = end;
  const classes = both.flatMap((each) => each.settings.get('through') ?? []);
  const via = settings.get('via');
  const otherVia = inverse?.settings.get('via');
  if (
    classes.length === 0 ||
    classes.at(-1) !== classes[0] ||
    (otherVia && otherVia.toReversed().join() !== via?.join())
  ) {
    model.problems.report(
      'conflictingSettings',
      end,
      "needs one 'through', and a 'via' that mirrors that of its inverse.",
    );
    return;
  }
  const link = targetOf(model, declaringType, end, classes[0]);
  if (!link) return;
  const [toSelf, toTarget] = [declaringType, target].map((type, side) =>
    relationshipsTo(link, type, via?.[side]),
  );
  if (toSelf.length === 1 && toTarget.length === 1 && toSelf[0] !== toTarget[0]) {
    connect(end, inverse, toSelf[0], toTarget[0]);
    return;
  }
  const found = [...new Set([...toSelf, ...toTarget])].map(({ subject }) => labelOf(subject));
  model.problems.report(
    'invalidJoinEntity',
    end,
    `goes through ${link.name}, which needs one reference to ${declaringType.name} and another to ${target.name}, ` +
      `but has ${found.join(', ') || 'none'}. Add what is missing, or choose two with via: ['toHere', 'toThere'].`,
  );
}

function relationshipsTo(link: DraftType, type: DraftType, name: string | undefined): DraftRelationship[] {
  const all = lineage(link).flatMap(({ foreignKeys }) => foreignKeys.filter(({ echoes }) => !echoes));
  if (name !== undefined) {
    const named = findNavigation(link, name)?.relationship;
    return all.filter((relationship) => relationship === named && areRelated(type, relationship.principal));
  }
  const exact = all.filter(({ principal }) => principal === type);
  return exact.length > 0 ? exact : all.filter(({ principal }) => isWithin(type, principal));
}
