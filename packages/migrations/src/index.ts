export type { Drift } from './drift/table-drift';
export { DataLossError, MigrationFailedError, type DataLoss, type LikelyRename } from './errors';
export { introspect, type IntrospectOptions } from './introspect';
export { Migrator, type AddedMigration, type MigrationStatus } from './migrator';
export type { Migration, MigrationBuilder } from './operations/migration';
export type { AddOptions, DownOptions, MigratorOptions, ScriptOptions, UpOptions } from './options';
export type { MigrationProgress } from './running/runner';
