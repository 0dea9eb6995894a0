export {
  Abstract,
  Check,
  Discriminator,
  DiscriminatorValue,
  Inheritance,
  PartialOf,
  SplitTable,
  Table,
  View,
} from '../annotations/class-decorators';
export type { EntityBuilder } from '../annotations/entity-builder';
export {
  Collection,
  Column,
  ConcurrencyCheck,
  DatabaseGenerated,
  ForeignKey,
  Index,
  InverseProperty,
  Key,
  NotMapped,
  Owned,
  Reference,
  Required,
  RowVersion,
} from '../annotations/member-decorators';
export type {
  CollectionOptions,
  ColumnOptions,
  ColumnType,
  DiscriminatorOptions,
  IndexOptions,
  InheritanceOptions,
  InheritanceStrategy,
  JoinTableOptions,
  KeyOptions,
  OwnedOptions,
  Related,
  RelationshipOptions,
  SplitTableOptions,
  TableOptions,
  ViewOptions,
} from '../annotations/options';
export type { EntityDecorator, MemberDecorator } from '../annotations/recorder';
export type { EntityInfo, ModelInfo, NavigationInfo, PropertyInfo, TableInfo } from '../model/model-info';
export type { EntityJson, ModelJson, NavigationJson, PropertyJson } from '../model/model-json';
export { cascadeRequired } from './convention';
export type { Convention, ConventionEntity, ConventionProperty, ConventionRelationship } from './convention';
export type { ModelBuilder } from './model-builder';
export type { Naming, NamingStrategy } from './naming';
export type { Reflection } from './reflection/reflection';
