import { discoverEntities } from './classes/entities';
import { mapMembers } from './classes/members';
import type { ConventionName } from './convention';
import type { DraftModel } from './draft';
import { checkProperties, generateKeys } from './properties/generation';
import { copyIntoPartials } from './properties/partial-classes';
import { settleTypes } from './properties/property-types';
import { withdrawDeclaredNulls } from './reflection/declared-types';
import { orderCollections } from './relationships/collection-order';
import {
  applyRelationshipConventions,
  cascadeFromKeys,
  settleDeleteActions,
} from './relationships/delete-actions';
import { findKeysByName, settleKeys } from './relationships/keys';
import { buildManyToMany } from './relationships/many-to-many';
import { settleOptionality } from './relationships/optionality';
import { relateOwnedLists } from './relationships/owned-lists';
import { pairByType, pairStatedInverses } from './relationships/pairing';
import { buildRelationships } from './relationships/relationships';
import { addChecks } from './tables/conditions';
import { nameConstraints } from './tables/constraint-names';
import { addDiscriminators } from './tables/discriminators';
import { addAlternateKeys, addForeignKeys } from './tables/foreign-key-constraints';
import { mapFragments } from './tables/fragments';
import { numberIdentities } from './tables/identities';
import { addIndexes, indexForeignKeys } from './tables/indexes';
import { layOutHierarchies } from './tables/layouts';
import { settleNullability } from './tables/nullability';
import { mapPartials } from './tables/partial-fragments';
import { shareRowVersions } from './tables/row-versions';
import { layOutSplits } from './tables/splits';
import { createTables } from './tables/tables';

export interface Pass {
  readonly run: (model: DraftModel) => void;
  /** The name by which users can remove it. */
  readonly convention?: ConventionName;
}

/**
 * Each pass runs once, and reads only what earlier ones decided. Two conventions are steps within a pass:
 * `foreignKeyByName`, which keys and pairing both need, and `foreignKeyIndex`.
 */
export const PASSES: readonly Pass[] = [
  // The entity model
  { run: discoverEntities },
  { run: mapMembers },
  { run: findKeysByName, convention: 'keyByName' },
  { run: settleKeys },
  { run: pairStatedInverses },
  { run: pairByType, convention: 'inverseByType' },
  { run: buildRelationships },
  { run: relateOwnedLists },
  { run: buildManyToMany },
  { run: orderCollections },
  { run: withdrawDeclaredNulls },
  { run: settleOptionality },
  { run: settleTypes },
  { run: generateKeys, convention: 'keyGeneration' },
  { run: checkProperties },
  { run: applyRelationshipConventions },
  { run: cascadeFromKeys, convention: 'cascadeFromKey' },
  { run: settleDeleteActions },
  { run: copyIntoPartials },
  // Fragments
  { run: layOutHierarchies },
  { run: addDiscriminators },
  { run: layOutSplits },
  { run: createTables },
  { run: mapFragments },
  { run: shareRowVersions },
  { run: settleNullability },
  { run: mapPartials },
  // Constraints
  { run: numberIdentities },
  { run: addAlternateKeys },
  { run: addChecks },
  { run: addIndexes },
  { run: indexForeignKeys },
  { run: addForeignKeys },
  { run: nameConstraints },
];
