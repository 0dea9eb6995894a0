import type { Class } from '../../annotations/options';
import { emittedType } from '../../annotations/recorder';
import { memberOf, type Problems, type Subject } from '../problems';
import { applyDeclaration } from '../reflection/declared-types';
import type { ReflectedMember } from '../reflection/reflection';
import { checkRemovals, checkType, reportUnreflected } from '../reflection/staleness';
import { type ClassSettings, type MemberSettings, noRules, type Rules } from '../setting-types';
import { type Decision, rankOf, sameSetting, Settings } from '../settings';
import type { Blank } from './blank';
import type { Catalog, Layer } from './catalog';
import { addRule, isRule } from './rules';
import { describeSource, type Statement } from './statement';

/** What is known of a member's type, apart from its annotations. */
export interface TypeHints {
  readonly initial?: unknown;
  readonly emitted?: unknown;
  readonly reflected?: ReflectedMember;
}

export interface DeclaredMember {
  readonly name: string;
  readonly settings: Settings<MemberSettings>;
  readonly hints: TypeHints;
  /** False for a field that only the instance shows. */
  readonly annotated: boolean;
}

/** A class with all its annotations merged, setting by setting. */
export interface Declaration {
  readonly settings: Settings<ClassSettings>;
  /** In the order of declaration. */
  readonly members: readonly DeclaredMember[];
  readonly ignored: ReadonlySet<string>;
  /** Those of `ignored` that hold a function, or an instance of a `@NotMapped()` class. */
  readonly ignoredByType: ReadonlySet<string>;
  readonly rules: Rules;
  readonly create: () => object;
}

const LENT_TWINS = ['key', 'index', 'check', 'filter', 'foreignKey'];

/** `lent` are base classes that lend their members, and nothing about where or how they are stored. */
export function declare(catalog: Catalog, lent: readonly Layer[], own: readonly Layer[]): Declaration {
  const { problems } = catalog;
  const declared = own[0].of;
  const blank = catalog.blankOf(declared);
  const subject = { name: catalog.nameOf(declared) };
  const reflectedClass = catalog.reflectionOf(declared);
  if (reflectedClass) checkRemovals(reflectedClass, blank, problems);
  else if (catalog.reflected) reportUnreflected(subject, problems);
  const settings = new Settings<ClassSettings>();
  const annotated = new Map<string, Said[]>();
  const ruleStatements: Said[] = [];

  for (const [depth, layer] of [...lent, ...own].entries()) {
    for (const statement of layer.statements) {
      const said = { ...statement, rank: rankOf(statement.source, depth) };
      if (said.member !== undefined)
        annotated.set(said.member, [...(annotated.get(said.member) ?? []), said]);
      else if (depth < lent.length && !LENT_TWINS.includes(said.twin)) continue;
      if (isRule(said)) ruleStatements.push(said);
      else if (said.member === undefined) merge(settings, said, subject, problems);
    }
  }

  const reflectedMembers = new Map(reflectedClass?.members.map((member) => [member.name, member]));
  const members: DeclaredMember[] = [];
  const ignored = new Set<string>();
  const ignoredByType = new Set<string>();
  for (const name of new Set([...reflectedMembers.keys(), ...inDeclaredOrder(blank, annotated)])) {
    const statements = annotated.get(name) ?? [];
    const member = memberOf(subject, name);
    const reflected = reflectedMembers.get(name);
    const shown = { initial: blank.fields.get(name), emitted: emittedType(declared, name) };
    // With a reflection file, no compiler's metadata may change the model.
    const hints = reflected ? { initial: shown.initial, reflected } : shown;
    if (statements.length === 0 && holdsNoData(catalog, hints)) {
      ignored.add(name);
      ignoredByType.add(name);
    } else if (statements.length > 0 && isLeftOut(statements, member, problems)) {
      ignored.add(name);
    } else if (blank.unwritable.has(name) || name === '__proto__') {
      problems.report(
        'unwritableMember',
        member,
        'cannot be assigned. Make it a field, or give it a setter.',
      );
      ignored.add(name);
    } else {
      const settings = memberSettings(statements, member, problems);
      if (reflected) {
        checkType(member, reflected, shown, problems);
        applyDeclaration(catalog, settings, reflected);
      } else if (reflectedClass && !catalog.isEverLeftOut(declared, name)) {
        reportUnreflected(member, problems);
      }
      members.push({ name, settings, hints, annotated: statements.length > 0 });
    }
  }

  const rules = noRules();
  for (const said of ruleStatements.sort((left, right) => left.rank - right.rank)) {
    if (said.member === undefined || !ignored.has(said.member)) addRule(rules, said);
  }
  return { settings, members, ignored, ignoredByType, rules, create: blank.create };
}

export type Said = Statement & Decision;

function memberSettings(
  statements: readonly Said[],
  member: Subject,
  problems: Problems,
): Settings<MemberSettings> {
  const settings = new Settings<MemberSettings>();
  for (const said of statements) {
    if (said.twin === 'notMapped' || isRule(said)) continue;
    // One scalar may serve several navigations, each named by a decorator of its own.
    const earlier = settings.setting('foreignKey');
    const joined =
      said.source.origin === 'decorator' && said.twin === 'foreignKey' && earlier?.rank === said.rank;
    if (joined && !statements.some(({ values }) => values.role)) {
      settings.set('foreignKey', [...(earlier.value ?? []), ...(said.values.foreignKey as string[])], said);
    } else {
      merge(settings, said, member, problems);
    }
  }
  return settings;
}

function merge<T>(settings: Settings<T>, said: Said, subject: Subject, problems: Problems): void {
  for (const [name, value] of Object.entries(said.values) as [keyof T & string, never][]) {
    const earlier = settings.setting(name);
    // Decorators have no order that could settle a disagreement.
    if (
      said.source.origin === 'decorator' &&
      earlier?.rank === said.rank &&
      !sameSetting(earlier.value, value)
    ) {
      const both = [earlier.source, said.source].map(describeSource).sort().join(' and ');
      problems.report(
        'conflictingSettings',
        subject,
        `has ${both}, which disagree about '${name}'. Keep one.`,
      );
    }
    settings.set(name, value, said);
  }
}

function holdsNoData(catalog: Catalog, { initial, reflected }: TypeHints): boolean {
  if (typeof initial === 'function' || reflected?.type === 'function') return true;
  const made: unknown = reflected?.class ?? (typeof initial === 'object' ? initial?.constructor : undefined);
  return typeof made === 'function' && catalog.classSetting(made as Class, 'notMapped') === true;
}

function isLeftOut(statements: readonly Said[], member: Subject, problems: Problems): boolean {
  if (statements.some(({ values }) => values.refused)) return true;
  const highest = Math.max(...statements.map(({ rank }) => rank));
  const winners = statements.filter(({ rank }) => rank === highest);
  const other = winners.find(({ twin }) => twin !== 'notMapped');
  if (winners[0].source.origin !== 'decorator') return winners.at(-1)?.twin === 'notMapped';
  const leftOut = winners.some(({ twin }) => twin === 'notMapped');
  if (leftOut && other) {
    problems.report(
      'conflictingSettings',
      member,
      `has @NotMapped() and ${describeSource(other.source)}. Keep one.`,
    );
  }
  return leftOut;
}

/**
 * Decorated members keep the order of their decorators, which every compiler agrees on. The other fields,
 * of which a compiler may hide some, go in between.
 */
function inDeclaredOrder(blank: Blank, annotated: ReadonlyMap<string, readonly Said[]>): Set<string> {
  const decorated = [...annotated.keys()].filter((name) =>
    annotated.get(name)?.some(({ source }) => source.origin === 'decorator'),
  );
  // Standard decorators run on accessors before fields, and legacy ones do not.
  decorated.sort((left, right) => Number(blank.accessors.has(left)) - Number(blank.accessors.has(right)));
  const positions = new Map(decorated.map((name, position) => [name, position]));
  const ordered: string[] = [];
  let next = 0;
  for (const field of blank.fields.keys()) {
    while (next < (positions.get(field) ?? -1)) ordered.push(decorated[next++]);
    ordered.push(field);
  }
  return new Set([...ordered, ...decorated, ...annotated.keys()]);
}
