export { Contexts } from './contexts';
export { KeyweaveModule } from './keyweave-module';
export type { KeyweaveAsyncOptions, KeyweaveOptions } from './options';
export { Transactional } from './transactional';
export type { TransactionalOptions } from './transactional';
