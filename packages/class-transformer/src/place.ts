import type { ValidationProblem } from '@keyweave/core';

/** Where in the input a value lies. */
export interface Place {
  readonly className: string;
  readonly path: string;
  readonly depth: number;
  /** Holds only what is given. Otherwise the rest keeps its initial values. */
  readonly patch: boolean;
}

export function within(place: Place, step: string | number): Place {
  const { path } = place;
  if (typeof step === 'number') return { ...place, path: `${path}[${step}]` };
  const name = /^[\w$]{1,60}$/.test(step) ? step : JSON.stringify(step.slice(0, 60));
  return { ...place, path: path ? `${path}.${name}` : name };
}

export function problemAt({ className, path }: Place, code: string, fault: string): ValidationProblem {
  const subject = path === '' || path.startsWith('[') ? className + path : `${className}.${path}`;
  return { code, className, property: path || undefined, message: `${subject} ${fault}.` };
}
