import type { Annotation } from '../../annotations/annotation';
import type { Class } from '../../annotations/options';
import { decoratorsOf } from '../../annotations/recorder';
import type { Configuration } from '../model-builder';
import type { Problems } from '../problems';
import type { ReflectedClasses } from '../reflection/read-reflection';
import { REFLECTION, type ReflectedClass } from '../reflection/reflection';
import { type Blank, blankOf } from './blank';
import { checkAnnotation, type Statement } from './statement';

/** What was said of one class, or of one set that it is mapped under. */
export interface Layer {
  readonly of: Class;
  readonly statements: readonly Statement[];
}

const DECLARED_ABSTRACT: Annotation = {
  twin: 'abstract',
  origin: 'convention',
  convention: REFLECTION,
  implied: { abstract: true },
};

/** All that is known of the user's classes, read once each. */
export class Catalog {
  readonly #layers = new Map<Class, Layer>();
  readonly #blanks = new Map<Class, Blank>();

  constructor(
    private readonly configuration: Configuration,
    /** Undefined without a reflection file. */
    readonly reflected: ReflectedClasses | undefined,
    readonly problems: Problems,
  ) {}

  reflectionOf(declared: Class): ReflectedClass | undefined {
    return this.reflected?.get(declared);
  }

  /** Bundlers put an underscore before the name of a class that refers to itself. */
  nameOf(named: Class): string {
    const { name } = this.reflectionOf(named) ?? named;
    const text = String(name);
    return (text.startsWith('_') ? text.replace(/^_(?=\p{Lu})/u, '') : text) || '(anonymous class)';
  }

  isListed(listed: Class): boolean {
    return this.configuration.entities.has(listed) || this.configuration.namedSets.has(listed);
  }

  layerOf(annotated: Class): Layer {
    let layer = this.#layers.get(annotated);
    if (!layer) {
      const annotations = [
        ...(this.reflectionOf(annotated)?.abstract ? [DECLARED_ABSTRACT] : []),
        ...decoratorsOf(annotated),
        ...(this.configuration.annotations.get(annotated) ?? []),
      ];
      this.#layers.set(annotated, (layer = this.check(annotated, annotations)));
    }
    return layer;
  }

  check(of: Class, annotations: readonly Annotation[]): Layer {
    const statements = annotations.map((each) => checkAnnotation(this.nameOf(of), each, this.problems));
    return { of, statements };
  }

  /** The winning value of a setting of the class itself. Statements come in rising order of rank. */
  classSetting(annotated: Class, name: string): unknown {
    return this.layerOf(annotated).statements.findLast(
      ({ member, values }) => member === undefined && name in values,
    )?.values[name];
  }

  /** Whether the class or a base of it marks the member `@NotMapped()`. */
  isEverLeftOut(declared: Class, name: string): boolean {
    return chainOf(declared).some((link) =>
      this.layerOf(link).statements.some(({ twin, member }) => twin === 'notMapped' && member === name),
    );
  }

  blankOf(instantiated: Class): Blank {
    let blank = this.#blanks.get(instantiated);
    if (!blank) {
      const factory = this.classSetting(instantiated, 'factory') as (() => object) | undefined;
      const optionalParameters = this.reflectionOf(instantiated)?.optionalParameters === true;
      blank = blankOf(chainOf(instantiated), factory, optionalParameters, this.problems);
      this.#blanks.set(instantiated, blank);
    }
    return blank;
  }
}

/** The class and its bases, the top one first. */
export function chainOf(derived: Class): Class[] {
  const chain: Class[] = [];
  let current: unknown = derived;
  while (typeof current === 'function' && current.prototype && current !== Object) {
    chain.push(current as Class);
    current = Object.getPrototypeOf(current);
  }
  return chain.reverse();
}
