import type { Annotation, Twin } from '../../annotations/annotation';
import type { Source } from '../../model/entity-model';
import { memberOf, type Problems } from '../problems';
import { ARGUMENT_RULES, isRecord, OPTION_RULES } from './option-rules';

/** An annotation that has been checked, as the settings that it makes. */
export interface Statement {
  readonly twin: Twin;
  readonly source: Source;
  readonly member?: string;
  readonly values: Readonly<Record<string, unknown>>;
}

const ON_CLASSES: readonly Twin[] = [
  'table',
  'view',
  'splitTable',
  'partialOf',
  'inheritance',
  'abstract',
  'discriminator',
  'discriminatorValue',
  'check',
  'filter',
  'factory',
];

/** Reports what is wrong with an annotation and keeps the rest of it. */
export function checkAnnotation(className: string, annotation: Annotation, problems: Problems): Statement {
  const { twin, member, implied, options } = annotation;
  const source = sourceOf(annotation);
  const subject = member === undefined ? { name: className } : memberOf({ name: className }, member);
  const values: Record<string, unknown> = {};
  const refuse = (code: string, predicate: string): Statement => {
    problems.report(code, subject, `has ${describeSource(source)} ${predicate}`);
    // Leaving the member out keeps one mistake from being reported again as an unknown type.
    return member === undefined
      ? { twin: 'column', source, values: {} }
      : { twin: 'notMapped', source, member, values: { notMapped: true, refused: true } };
  };

  const misplaced = misplacement(annotation);
  if (misplaced) return refuse('misplacedAnnotation', misplaced);
  for (const [name, given] of Object.entries(implied)) {
    const rule = ARGUMENT_RULES[name];
    values[name] = rule ? rule.read(given) : given;
    if (values[name] === undefined)
      return refuse('invalidOption', `whose argument must be ${rule.expected}.`);
  }
  if (options !== undefined && !isRecord(options))
    return refuse('invalidOption', 'whose options are no object.');

  const rules = OPTION_RULES[twin] ?? {};
  for (const [name, given] of Object.entries(options ?? {})) {
    if (given === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      refuse(
        'unknownOption',
        `with the unknown option '${name}'. It takes ${Object.keys(rules).join(', ')}.`,
      );
      continue;
    }
    const value = rules[name].read(given);
    if (value === undefined)
      refuse('invalidOption', `whose option '${name}' must be ${rules[name].expected}.`);
    else values[twin === 'key' && name === 'constraint' ? 'keyConstraint' : name] = value;
  }
  return { twin, source, member, values };
}

function misplacement({ twin, member, implied, misplacedOn }: Annotation): string | undefined {
  if (misplacedOn) return `on a ${misplacedOn}, which cannot be mapped. Use an ordinary instance field.`;
  if (twin === 'notMapped') return undefined;
  const onClass = ON_CLASSES.includes(twin) || 'properties' in implied || 'keyParts' in implied;
  if (onClass === (member === undefined)) return undefined;
  return `in a form that belongs on a ${onClass ? 'class' : 'property'}. Move it there.`;
}

function sourceOf({ twin, origin, convention }: Annotation): Source {
  if (origin === 'decorator') return { origin, name: `@${twin[0].toUpperCase()}${twin.slice(1)}` };
  return { origin, name: convention ?? twin };
}

export function describeSource({ origin, name }: Source): string {
  if (origin === 'convention') return `a setting from the convention '${name}'`;
  return origin === 'fluent' ? `.${name}()` : `${name}()`;
}
