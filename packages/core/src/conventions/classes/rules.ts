import { sameList } from '../lists';
import type { IndexRule, MemberSettings, PredicateRule, Rules, SplitRule } from '../setting-types';
import { Settings } from '../settings';
import type { Said } from './declaration';
import type { Statement } from './statement';

/** Whether a statement adds to a list, and so competes with no other for a setting. */
export function isRule({ twin, values }: Statement): boolean {
  return (
    ['index', 'check', 'filter', 'splitTable'].includes(twin) || (twin === 'foreignKey' && 'target' in values)
  );
}

/** Takes statements in rising order of rank. A higher one amends a lower one that is about the same thing. */
export function addRule(rules: Rules, said: Said): void {
  const { twin, source, rank, member, values } = said;
  const properties = (values.properties as string[] | undefined) ?? (member === undefined ? [] : [member]);
  const rule = { ...values, properties, source, rank, scope: '' } as unknown;
  const amends = (earlier: { rank: number }): boolean => earlier.rank < rank || source.origin !== 'decorator';
  const sameName = (earlier: { name: string; rank: number }): boolean =>
    earlier.name === values.name && amends(earlier);

  if (twin === 'index') {
    const index = rule as IndexRule;
    amend(rules.indexes, index, (earlier) => amends(earlier) && isSameIndex(earlier, index));
  } else if (twin === 'splitTable') {
    amend(rules.splits, rule as SplitRule, sameName);
  } else if (twin === 'foreignKey') {
    addForeignKey(rules, properties, said);
  } else {
    amend(twin === 'check' ? rules.checks : rules.filters, rule as PredicateRule, sameName);
  }
}

function amend<Rule>(rules: Rule[], rule: Rule, isSame: (earlier: Rule) => boolean): void {
  const position = rules.findIndex(isSame);
  if (position < 0) rules.push(rule);
  else rules[position] = { ...rules[position], ...rule };
}

function isSameIndex(earlier: IndexRule, later: IndexRule): boolean {
  if (earlier.name !== undefined && later.name !== undefined) return earlier.name === later.name;
  return sameList(earlier.properties, later.properties) && !earlier.where && !later.where;
}

function addForeignKey({ foreignKeys }: Rules, properties: readonly string[], said: Said): void {
  let rule = foreignKeys.find(
    (earlier) =>
      sameList(earlier.properties, properties) && earlier.settings.get('target') === said.values.target,
  );
  if (!rule) foreignKeys.push((rule = { properties, settings: new Settings<MemberSettings>() }));
  rule.settings.set('foreignKey', properties, said);
  for (const [name, value] of Object.entries(said.values)) {
    if (name !== 'properties') rule.settings.set(name as keyof MemberSettings, value, said);
  }
}
