// For Keyweave's own packages, which are released with the core and require its exact version. This is no API.
export { connectionsOf, modelOf, type DatabaseConnections } from './context/database-parts';
export { isInTransaction } from './context/db-context';
export { parsePaths, type PathTree } from './context/graphs/path-tree';
export { looseName, namesFor, shorten } from './conventions/naming';
export { aOrAn, openingWith } from './errors/articles';
export { isCollection, isSubtype } from './model/entity-model';
export type { DocumentMember, EntityType, Model, OwnedValue, Property } from './model/entity-model';
export { keyLinks } from './tracking/entity-class';
export type { Codec } from './values/codec';
export { isPlainObject, jsonProblem } from './values/json-value';
