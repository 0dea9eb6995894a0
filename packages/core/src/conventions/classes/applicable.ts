import type { Problems, Subject } from '../problems';
import type { MemberSettings } from '../setting-types';
import type { Settings } from '../settings';
import { describeSource } from './statement';

export type SettingName = keyof MemberSettings;

export const VALUE_SETTINGS: readonly SettingName[] = [
  'name',
  'type',
  'nullable',
  'required',
  'length',
  'minLength',
  'precision',
  'scale',
  'enum',
  'array',
  'converter',
];
export const COLUMN_SETTINGS: readonly SettingName[] = [
  ...VALUE_SETTINGS,
  'default',
  'defaultSql',
  'computedSql',
  'dbType',
  'generated',
  'concurrency',
];
export const KEY_SETTINGS: readonly SettingName[] = ['key', 'keyConstraint', 'order'];
export const END_SETTINGS: readonly SettingName[] = [
  'role',
  'target',
  'name',
  'nullable',
  'required',
  'foreignKey',
  'inverse',
  'onDelete',
  'principalKey',
  'index',
  'constraint',
];
export const OWNED_SETTINGS: readonly SettingName[] = [
  'role',
  'target',
  'nullable',
  'required',
  'array',
  'json',
];

/** Reports and drops the settings that mean nothing on this kind of member. */
export function keepApplicable(
  problems: Problems,
  member: Subject,
  settings: Settings<MemberSettings>,
  kind: string,
  applicable: readonly SettingName[],
): void {
  const role = settings.setting('role');
  for (const [name, { source, rank }] of settings.entries()) {
    if (applicable.includes(name)) continue;
    settings.delete(name);
    // Whoever changed the kind of member has overruled what was said of the earlier kind.
    if (role && rank < role.rank) continue;
    const remedy =
      name === 'inverse'
        ? 'It belongs on a @Reference() or @Collection(). A foreign key names its reference with @ForeignKey().'
        : 'Remove it.';
    problems.report(
      'inapplicableOption',
      member,
      `is ${kind}, so '${name}' from ${describeSource(source)} cannot apply to it. ${remedy}`,
    );
  }
}
