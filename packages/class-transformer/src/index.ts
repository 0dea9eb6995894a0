export { EntityTransformer } from './entity-transformer';
export type { Limits, ReadOptions, WriteOptions } from './options';
