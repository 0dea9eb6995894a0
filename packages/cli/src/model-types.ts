import type { Model } from '@keyweave/core/driver';

// The parts of the model, which the core does not export by name.
export type { Model };
export type EntityType = Model['entityTypes'][number];
export type Property = EntityType['properties'][number];
export type Navigation = EntityType['navigations'][number];
export type Fragment = EntityType['fragments'][number];
export type Relationship = Model['relationships'][number];
export type Sources = EntityType['sources'];
export type Source = Sources[string];
