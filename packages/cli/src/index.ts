/** What `keyweave.config.ts` may export as `migrations`. */
export interface MigrationsConfig {
  /** Relative to the config file. `migrations` by default. */
  readonly directory?: string;
}
