import type { Class } from '../../annotations/options';
import type { DraftModel, DraftType } from '../draft';
import { addProperty, declaresMember, findNavigation, findUpwards, isWithin } from '../draft-types';
import { memberOf, type Subject } from '../problems';
import { isReflected } from '../reflection/declared-types';
import { sameSetting } from '../settings';
import { COLUMN_SETTINGS, END_SETTINGS, keepApplicable, KEY_SETTINGS } from './applicable';
import type { DeclaredMember } from './declaration';
import { isList } from './owned-class';
import { addOwnedMember } from './owned-values';

/** Sorts each class's members into properties, navigations and owned values. */
export function mapMembers(model: DraftModel): void {
  // Owned lists add types of their own, whose members are mapped on the spot.
  for (const type of [...model.types]) {
    const { members, ignored } = type.declaration ?? { members: [], ignored: [] };
    for (const name of ignored) ignoreMember(model, type, name);
    for (const member of members) {
      const holder =
        type.base && findUpwards(type.base, (base) => (declaresMember(base, member.name) ? base : undefined));
      if (holder && !(member.annotated && holder.ignored.has(member.name)))
        redeclare(model, type, member, holder);
      else addMember(model, type, member);
    }
    for (const { properties, settings } of type.rules.foreignKeys) {
      const name = properties.join(', ');
      const target = targetOf(model, type, memberOf(type, name), settings.get('target'));
      if (target)
        type.unnamedEnds.push({ name, declaringType: type, target, many: false, settings, unnamed: true });
    }
  }
}

function ignoreMember({ problems }: DraftModel, type: DraftType, name: string): void {
  const holder =
    type.base && findUpwards(type.base, (base) => (declaresMember(base, name) ? base : undefined));
  if (!holder) type.ignored.add(name);
  else if (!holder.ignored.has(name) && !type.declaration?.ignoredByType.has(name)) {
    problems.report(
      'inheritedMember',
      memberOf(type, name),
      `is mapped by ${holder.name}, so a subclass cannot leave it out. Move it to the classes that need it.`,
    );
  }
}

function addMember(model: DraftModel, type: DraftType, member: DeclaredMember): void {
  const { name, settings, hints } = member;
  const subject = memberOf(type, name);
  const role = settings.get('role');
  if (role === 'owned') {
    addOwnedMember(model, { type, prefix: '', within: [], overrides: new Map() }, member);
  } else if (role === undefined) {
    keepApplicable(model.problems, subject, settings, 'a scalar', [
      ...COLUMN_SETTINGS,
      ...KEY_SETTINGS,
      'foreignKey',
    ]);
    addProperty(type, { path: [name], settings, hints, hidden: false, prefix: '' });
  } else {
    const many = role === 'collection';
    const further = many ? (['joinTable', 'through', 'via', 'orderBy'] as const) : KEY_SETTINGS;
    keepApplicable(model.problems, subject, settings, `a ${role}`, [...END_SETTINGS, ...further]);
    if (!many && isList(member)) {
      model.problems.report('wrongNavigationKind', subject, 'holds an array. Use @Collection() for it.');
    }
    const target = targetOf(model, type, subject, settings.get('target'));
    if (target) type.navigations.set(name, { name, declaringType: type, target, many, settings });
    else type.ignored.add(name);
  }
}

export function targetOf(
  model: DraftModel,
  from: DraftType,
  subject: Subject,
  target?: Class,
): DraftType | undefined {
  if (!target) return undefined;
  if (from.setName !== undefined && target === from.entityClass) return from;
  const type = model.typeByClass.get(target);
  if (type?.kind === 'entity') return type;
  return model.problems.report(
    'invalidTarget',
    subject,
    type
      ? `leads to ${type.name}, which is a partial class. Lead it to the whole entity.`
      : `leads to ${model.catalog.nameOf(target)}, which is left out of the model. Map that class, or mark the member @NotMapped().`,
  );
}

/** A subclass may repeat what its base says of a member, and narrow a navigation's type, and nothing more. */
function redeclare(model: DraftModel, type: DraftType, member: DeclaredMember, holder: DraftType): void {
  const { name, settings } = member;
  const subject = memberOf(type, name);
  const navigation = findNavigation(holder, name);
  const inherited = navigation ?? holder.declaration?.members.find((other) => other.name === name);
  const changed = settings
    .entries()
    .filter(([setting, { value }]) => !sameSetting(value, inherited?.settings.get(setting)))
    .filter(
      ([setting, { source }]) => source.origin !== 'convention' && !(navigation && setting === 'target'),
    );
  if (changed.length > 0) {
    const names = changed.map(([setting]) => `'${setting}'`).join(', ');
    model.problems.report(
      'inheritedMember',
      subject,
      `is mapped by ${holder.name}, so a subclass cannot change its ${names}. Say it on ${holder.name}.`,
    );
    return;
  }
  // The reflection file repeats inherited members, whose declared type may not be the navigation's target.
  const repeated = holder.declaration?.members.find((other) => other.name === name)?.hints.reflected?.class;
  if (isReflected(settings, 'target') && settings.get('target') === repeated) return;
  const target = navigation && targetOf(model, type, subject, settings.get('target'));
  const widest = holder.navigations.get(name)?.target;
  if (!target || !widest || target === widest) return;
  if (isWithin(target, widest)) {
    type.navigations.set(name, {
      name,
      declaringType: type,
      target,
      many: navigation.many,
      settings,
      narrows: navigation,
    });
  } else {
    model.problems.report(
      'inheritedMember',
      subject,
      `leads to ${target.name}, which is no subclass of ${widest.name}, where ${holder.name}.${name} leads.`,
    );
  }
}
