import type { EntityType, Model, Property } from '@keyweave/core/internal';

export type { EntityType, Model, Property };

// The parts of the model that the core does not export by name.
export type Navigation = EntityType['navigations'][number];
export type Fragment = EntityType['fragments'][number];
export type Relationship = Model['relationships'][number];
export type Sources = EntityType['sources'];
export type Source = Sources[string];
