import type { Annotation, AnnotationSource } from '../../annotations/annotation';
import type { Class } from '../../annotations/options';
import type { Problems } from '../problems';
import { type Blank, blankOf } from './blank';
import { checkAnnotation, type Statement } from './statement';

/** What was said of one class, or of one set that it is mapped under. */
export interface Layer {
  readonly of: Class;
  readonly statements: readonly Statement[];
}

/**
 * All that is known of the user's classes, read once each. Facts that come from outside the running
 * program, such as declared types, belong in one more source of annotations with the origin `convention`.
 */
export class Catalog {
  readonly #layers = new Map<Class, Layer>();
  readonly #blanks = new Map<Class, Blank>();

  constructor(
    private readonly sources: readonly AnnotationSource[],
    private readonly problems: Problems,
  ) {}

  layerOf(annotated: Class): Layer {
    let layer = this.#layers.get(annotated);
    if (!layer) {
      const annotations = this.sources.flatMap((source) => source(annotated));
      this.#layers.set(annotated, (layer = this.check(annotated, annotations)));
    }
    return layer;
  }

  check(of: Class, annotations: readonly Annotation[]): Layer {
    const statements = annotations.map((each) => checkAnnotation(nameOfClass(of), each, this.problems));
    return { of, statements };
  }

  /** The winning value of a setting of the class itself. Sources come in rising order of rank. */
  classSetting(annotated: Class, name: string): unknown {
    return this.layerOf(annotated).statements.findLast(
      ({ member, values }) => member === undefined && name in values,
    )?.values[name];
  }

  blankOf(instantiated: Class): Blank {
    let blank = this.#blanks.get(instantiated);
    if (!blank) {
      const factory = this.classSetting(instantiated, 'factory') as (() => object) | undefined;
      this.#blanks.set(instantiated, (blank = blankOf(chainOf(instantiated), factory, this.problems)));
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

/** Bundlers put an underscore before the name of a class that refers to itself. */
export function nameOfClass(named: Class): string {
  return String(named.name).replace(/^_(?=\p{Lu})/u, '') || '(anonymous class)';
}
