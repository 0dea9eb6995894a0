import type { Class } from '../../annotations/options';

export const REFLECTION_VERSION = 1;

/** The convention that settings from the reflection file are credited to. */
export const REFLECTION = 'reflection';

/** What `keyweave reflect` read from the declarations of your classes. Only that command writes one. */
export interface Reflection {
  /** The version of the file's format. */
  readonly version: number;
  /** A function, so that the file and the classes may import each other. */
  readonly classes: () => readonly ReflectedClass[];
}

/** Facts about a class's source. What they mean for the model is left to the conventions. */
export interface ReflectedClass {
  readonly class: Class;
  /** As in the source, whatever a bundler calls it. */
  readonly name: string;
  readonly abstract?: boolean;
  /** Constructors in its chain have parameters, but none that is required. */
  readonly optionalParameters?: boolean;
  /** Inherited ones too: fields in the order of declaration, then accessors. */
  readonly members: readonly ReflectedMember[];
}

export interface ReflectedMember {
  readonly name: string;
  /** With `array`, these three describe the elements. */
  readonly type?:
    'string' | 'number' | 'bigint' | 'boolean' | 'datetime' | 'bytes' | 'buffer' | 'json' | 'function';
  readonly enum?: readonly (string | number)[];
  readonly class?: Class;
  readonly array?: boolean;
  readonly nullable?: boolean;
  /** The text of a type that the above cannot describe. */
  readonly other?: string;
  /**
   * What an instance shows of the member, by which its removal is noticed.
   * - `initialized`: it is on every new instance.
   * - `bare`: it is there exactly when the other bare fields are, as the compiler chooses.
   */
  readonly field?: 'initialized' | 'bare';
}
