import { QueryError } from '../../errors/errors';
import type { EntityType } from '../../model/entity-model';
import { ensure } from '../../values/collections';

const DEEPEST_PATH = 32;

/** Dotted navigation paths, merged. It is a Map, so that no name is special. */
export type PathTree = Map<string, PathTree>;

export function listPaths(paths: string | readonly string[]): readonly string[] {
  return typeof paths === 'string' ? [paths] : paths;
}

/** Dotted paths of navigations as one tree. */
export function parsePaths(type: EntityType, paths: string | readonly string[]): PathTree {
  const root: PathTree = new Map();
  for (const path of listPaths(paths)) {
    const names = typeof path === 'string' ? path.split('.', DEEPEST_PATH + 1) : [];
    if (names.length === 0 || names.length > DEEPEST_PATH) {
      throw new QueryError(
        'invalidPath',
        `A path from ${type.name} is 1 to ${DEEPEST_PATH} navigation names, joined by dots.`,
      );
    }
    let [tree, owners] = [root, [type]];
    for (const name of names) {
      const navigations = owners
        .flatMap((owner) => [owner, ...owner.concreteTypes])
        .flatMap((owner) => owner.navigations);
      const targets = navigations
        .filter((navigation) => navigation.name === name)
        .map(({ target }) => target);
      if (targets.length === 0) {
        const known = [...new Set(navigations.map((navigation) => navigation.name))].join(', ') || 'none';
        throw new QueryError(
          'invalidPath',
          `${owners[0].name}.${name} is not a navigation. Its navigations are: ${known}.`,
        );
      }
      [tree, owners] = [ensure(tree, name, (): PathTree => new Map()), [...new Set(targets)]];
    }
  }
  return root;
}
