// The SQL tree and its factories, meant for `import * as tree`.
export * from './conditions';
export type * from './expression';
export * from './json';
export * from './sources';
export type * from './statement';
export * from './types';
export * from './values';
export * from './walk';
