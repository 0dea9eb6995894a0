// Every migration, for a service that is bundled. It is written again whenever one is added.
import * as migration1 from './20261221171751_create_shop.js';

export const migrations = {
  '20261221171751_create_shop': migration1,
};

export default migrations;
