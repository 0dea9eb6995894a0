import type { Class, ColumnOptions } from '../../annotations/options';
import type { DraftModel, DraftOwned, DraftType } from '../draft';
import { addProperty, addType } from '../draft-types';
import { memberOf, type Subject } from '../problems';
import { describeDocument } from '../properties/documents';
import { noRules, type SplitRule } from '../setting-types';
import { type Decision, type Setting, Settings } from '../settings';
import { COLUMN_SETTINGS, keepApplicable, OWNED_SETTINGS } from './applicable';
import type { Declaration, DeclaredMember } from './declaration';
import { declareOwned, isList } from './owned-class';
import { checkAnnotation } from './statement';

/** Where a member sits: on the entity, or inside its owned values. */
export interface Place {
  readonly type: DraftType;
  readonly owner?: DraftOwned;
  readonly prefix: string;
  readonly split?: SplitRule;
  readonly within: readonly Class[];
  /** What owners said of the columns of members, by the path from the entity. Each is taken out when used. */
  readonly overrides: Map<string, Setting<string | ColumnOptions>>;
}

export function addOwnedMember(model: DraftModel, place: Place, member: DeclaredMember): void {
  const { settings } = member;
  const path = [...(place.owner?.path ?? []), member.name];
  const subject = memberOf(place.type, path.join('.'));
  const ownedClass = settings.get('target') as Class;
  const list = isList(member);
  const table = settings.get('table');
  const keep = (kind: string, ...more: Parameters<typeof keepApplicable>[4]): void =>
    keepApplicable(model.problems, subject, settings, kind, [...OWNED_SETTINGS, ...more]);

  if (settings.get('json') ?? (list && table === undefined)) {
    keep('stored as JSON', 'name', 'dbType');
    const described = describeDocument(model, subject, member, place.within);
    Object.assign(addColumnMember(model, place, member), described);
    return;
  }
  keep(
    'stored in columns',
    'prefix',
    'columns',
    ...(table === undefined ? [] : (['table', 'keyColumns'] as const)),
  );
  const declaration = declareOwned(model, subject, ownedClass, place.within);
  if (!declaration) {
    if (!place.owner) place.type.ignored.add(member.name);
    return;
  }
  const within = [...place.within, ownedClass];
  const inner = list
    ? listPlace(model, place, member, declaration)
    : valuePlace(model, place, member, declaration);
  if (inner) addMembers(model, { ...inner, within }, member, declaration, subject);
}

function valuePlace(
  model: DraftModel,
  place: Place,
  member: DeclaredMember,
  declaration: Declaration,
): Place {
  const { type, owner } = place;
  const { settings } = member;
  const path = [...(owner?.path ?? []), member.name];
  const nullable = settings.get('nullable') === true;
  const table = settings.setting('table');
  const split: SplitRule | undefined = table && {
    ...(table as Decision),
    scope: '',
    name: table.value as string,
    properties: [],
    keyColumns: settings.get('keyColumns'),
    optional: nullable || isInNullable(owner),
  };
  if (split) type.rules.splits.push(split);
  const { ignored, create } = declaration;
  const name = path.join('.');
  const owned: DraftOwned = {
    name,
    path,
    declaringType: type,
    owner,
    nullable,
    split,
    properties: [],
    ignored,
    create,
  };
  type.ownedValues.set(name, owned);
  const prefix = split
    ? (settings.get('prefix') ?? '')
    : place.prefix + (settings.get('prefix') ?? `${model.names.column(member.name)}_`);
  return { ...place, owner: owned, prefix, split: split ?? place.split };
}

function isInNullable(owned: DraftOwned | undefined): boolean {
  return owned !== undefined && (owned.nullable || isInNullable(owned.owner));
}

/** The elements of a list with a table are a type of their own, which gets its hidden columns with the keys. */
function listPlace(
  model: DraftModel,
  place: Place,
  member: DeclaredMember,
  declared: Declaration,
): Place | undefined {
  const { name, settings } = member;
  const table = settings.setting('table');
  const refuse = (reason: string): undefined => {
    if (!place.owner) place.type.ignored.add(name);
    const subject = memberOf(place.type, [...(place.owner?.path ?? []), name].join('.'));
    return model.problems.report('invalidOwnedValue', subject, `is a list of owned values, ${reason}`);
  };
  if (!table) return refuse('which needs either a table or JSON. Give it a table, or remove json: false.');
  if (place.owner) return refuse('inside another owned value, so it cannot have a table. Store it as JSON.');
  if (place.type.kind === 'partial')
    return refuse('with a table, which a partial class cannot hold. Leave it out.');
  if (settings.get('nullable'))
    return refuse('whose table cannot tell null from empty. Remove nullable, or use JSON.');

  const entityClass = settings.get('target') as Class;
  const declaration: Declaration = { ...declared, settings: new Settings(), rules: noRules() };
  declaration.settings.set('table', table.value, table);
  const type = addType(model, {
    name: model.catalog.nameOf(entityClass),
    kind: 'ownedList',
    entityClass,
    declaration,
  });
  for (const ignored of declared.ignored) type.ignored.add(ignored);
  place.type.navigations.set(name, { name, declaringType: place.type, target: type, many: true, settings });
  return { type, prefix: settings.get('prefix') ?? '', within: [], overrides: new Map() };
}

function addMembers(
  model: DraftModel,
  place: Place,
  owning: DeclaredMember,
  declared: Declaration,
  subject: Subject,
): void {
  const { type, owner, overrides } = place;
  const scope = owner ? `${owner.name}.` : '';
  const columns = owning.settings.setting('columns');
  const renamed = Object.entries(columns?.value ?? {});
  for (const [path, value] of renamed) {
    if (!overrides.has(scope + path)) overrides.set(scope + path, { ...(columns as Decision), value });
  }
  for (const member of declared.members) {
    if (member.settings.get('role') === 'owned') {
      addOwnedMember(model, place, member);
    } else {
      const kind = 'a member of an owned value';
      keepApplicable(
        model.problems,
        memberOf(type, scope + member.name),
        member.settings,
        kind,
        COLUMN_SETTINGS,
      );
      addColumnMember(model, place, member);
    }
  }
  for (const [path] of renamed) {
    if (!overrides.delete(scope + path)) continue;
    model.problems.report(
      'unknownMember',
      subject,
      `has '${path}' in its columns, which is no column of the value.`,
    );
  }
  type.rules.indexes.push(...declared.rules.indexes.map((rule) => ({ ...rule, scope })));
  type.rules.checks.push(...declared.rules.checks.map((rule) => ({ ...rule, scope })));
}

function addColumnMember(model: DraftModel, place: Place, { name, settings, hints }: DeclaredMember): object {
  const { type, owner, split, overrides } = place;
  const path = [...(owner?.path ?? []), name];
  const member = path.join('.');
  const override = overrides.get(member);
  let { prefix } = place;
  if (override) {
    overrides.delete(member);
    const options = typeof override.value === 'string' ? { name: override.value } : override.value;
    const annotation = {
      twin: 'column',
      origin: override.source.origin,
      member,
      implied: {},
      options,
    } as const;
    const { values } = checkAnnotation(type.name, annotation, model.problems);
    // The owner knows better than the owned class, however either was annotated.
    const decision = { source: override.source, rank: Number.MAX_SAFE_INTEGER };
    for (const [setting, value] of Object.entries(values))
      settings.set(setting as 'default', value, decision);
    if (values.name !== undefined) prefix = '';
  }
  return addProperty(type, { path, settings, hints, hidden: false, prefix, owner, split });
}
