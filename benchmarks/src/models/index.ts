/* eslint-disable @typescript-eslint/no-require-imports -- a cold start loads one model only */
import type { Strategy } from './vehicles';

export type ModelName = 'everyday' | 'tangles' | 'sakila' | Strategy;
export type EntityClass = abstract new () => object;

export function entitiesOf(model: ModelName): EntityClass[] {
  if (model === 'everyday' || model === 'tangles') return require(`./${model}`).entities;
  if (model === 'sakila') return Object.values(require('../../../integration-tests/sakila/model').CLASSES);
  return require('./vehicles').vehicles[model].entities;
}
