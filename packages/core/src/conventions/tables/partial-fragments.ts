import type { DraftModel, DraftType } from '../draft';
import { isKeyPart } from '../draft-types';
import type { DraftFragment } from './draft-table';

/** A partial class is a guest in the rows of its whole entity. */
export function mapPartials(model: DraftModel): void {
  for (const partial of model.types) {
    const whole = partial.partialOf;
    if (!whole || whole.concreteTypes.length === 0) continue;
    const refuse = (reason: string): undefined =>
      model.problems.report('invalidPartial', partial, `is a part of ${whole.name}, but ${reason}.`);
    const [first] = whole.concreteTypes;
    const common = first.fragments.filter(({ table }) =>
      whole.concreteTypes.every(({ fragments }) => fragments.some((fragment) => fragment.table === table)),
    );
    const holdsNoOthers = ({ store, row }: DraftFragment): boolean =>
      row !== 'optional' && store.concreteTypes.length === whole.concreteTypes.length;
    const told =
      common.some(holdsNoOthers) ||
      (whole.concreteTypes.length === 1 && common.some(({ discriminator }) => discriminator));
    if (common[0] !== first.fragments[0] || !told) {
      refuse(
        'no one table or discriminator value holds exactly the rows of that class. Make it a part of a class that has one, or use select()',
      );
      continue;
    }
    const named = partial.settings.get('table');
    if (named !== undefined && !common.some(({ table }) => table.name === named))
      refuse(`names another table, '${named}'. Remove its @Table()`);

    for (const fragment of common) {
      const guest = guestIn(partial, fragment, !common.some(holdsNoOthers));
      if (guest.mappings.size > 0 && fragment.row === 'optional')
        refuse(`reads from the optional table '${fragment.table.name}'. Leave those properties out`);
      if (guest.mappings.size > 0 || (!fragment.store.split && fragment.row !== 'optional'))
        partial.fragments.push(guest);
    }
    for (const property of partial.properties.values()) {
      if (
        !property.copyOf ||
        isKeyPart(property) ||
        partial.fragments.some(({ mappings }) => mappings.has(property))
      )
        continue;
      refuse(`its subclasses keep '${property.name}' in different tables. Leave it out`);
    }
  }
}

function guestIn(partial: DraftType, fragment: DraftFragment, needsDiscriminator: boolean): DraftFragment {
  const guest: DraftFragment = {
    ...fragment,
    type: partial,
    row: 'guest',
    mappings: new Map(),
    discriminator: undefined,
  };
  const { discriminator } = fragment;
  for (const property of partial.properties.values()) {
    const mapping = property.copyOf && fragment.mappings.get(property.copyOf);
    if (mapping) guest.mappings.set(property, mapping);
  }
  if (discriminator && needsDiscriminator) {
    const property = [...partial.properties.values()].find(
      ({ copyOf }) => copyOf && copyOf === discriminator.property,
    );
    guest.discriminator = { ...discriminator, property };
  }
  return guest;
}
