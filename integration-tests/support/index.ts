export { onCleanUp, temporaryFolder } from './clean-up';
export {
  createDatabase,
  modelError,
  openDatabase,
  type RecordedStatement,
  type TestDatabase,
} from './database';
export type { BareClient, LiveTable, Row } from './engines/engine';
export { make, permutations, shuffled } from './objects';
export { createSandbox, offlineDriver, type Sandbox } from './sandbox';
export { byFamily, target, testOn } from './target';
export { eventually, failureOf, gate } from './waiting';
