import type { Codec } from '../../values/codec';
import { createCodec } from '../../values/create-codec';
import type { Stored } from '../../values/value-type';
import { lastingName } from '../classes/class-names';
import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { findProperty, isNullable, wholeTypes } from '../draft-types';
import { kindOfValue, withoutUndefined } from '../properties/value-types';
import type { DraftDiscriminator, Segment } from './draft-table';

/** Gives a discriminator to each table that several classes share, and to each that asks for one. */
export function addDiscriminators(model: DraftModel): void {
  const { problems } = model;
  for (const type of wholeTypes(model)) {
    const { settings, layout } = type;
    const home = layout[layout.length - 1];
    // A copy of a base's columns includes the property that tells the class.
    const copied = type.strategy === 'tpc' ? type.base?.layout.at(-1)?.store.discriminator : undefined;
    if (copied?.property) home.store.discriminator = copied;

    const earlier = layout.find(({ store }) => store.discriminator)?.store.discriminator;
    const shared = type.subtypes.some(({ strategy }) => strategy === 'tph');
    if (!settings.get('discriminator')) {
      if (shared && !earlier) home.store.discriminator = discriminatorOf(model, type, home);
    } else if (earlier) {
      problems.report(
        'invalidDiscriminator',
        type,
        `already has the discriminator of ${earlier.declaringType.name}. Remove its own.`,
      );
    } else if (type.subtypes.some(({ strategy }) => strategy === 'tpc')) {
      problems.report(
        'invalidDiscriminator',
        type,
        "uses 'tpc', where the table tells the class. Remove @Discriminator().",
      );
    } else {
      home.store.discriminator = discriminatorOf(model, type, home);
    }

    if (!settings.isStated('discriminatorValue')) continue;
    if (settings.get('abstract')) {
      problems.report(
        'invalidDiscriminator',
        type,
        'is abstract, so no row can have its @DiscriminatorValue(). Remove one of the two.',
      );
    } else if (!layout.some(({ store }) => store.discriminator)) {
      problems.report(
        'invalidDiscriminator',
        type,
        `has a @DiscriminatorValue(), but its tables have no discriminator. Remove it, or add @Discriminator() to ${type.root.name}.`,
      );
    }
  }
}

function discriminatorOf(model: DraftModel, declaringType: DraftType, home: Segment): DraftDiscriminator {
  const name = declaringType.settings.get('property');
  const property = name === undefined ? undefined : mappedDiscriminator(model, declaringType, home, name);
  const codec = name === undefined ? hiddenCodec(model, declaringType) : property?.codec;
  const values = new Map<DraftType, Stored>();
  const owners = new Map<Stored, DraftType>();
  for (const type of codec ? (property ? declaringType : home.store).concreteTypes : []) {
    const value = valueOf(model, type, codec as Codec);
    if (value === undefined) continue;
    const other = owners.get(value);
    if (other) {
      model.problems.report(
        'invalidDiscriminator',
        type,
        `has the same discriminator value as ${other.name === type.name ? 'another class of that name' : other.name}. Give each its own with @DiscriminatorValue().`,
      );
    }
    owners.set(value, type);
    values.set(type, value);
  }
  return { declaringType, property, values, type: codec?.type ?? { kind: 'string' } };
}

function hiddenCodec({ problems }: DraftModel, type: DraftType): Codec {
  const given = type.concreteTypes.map(({ settings }) => settings.get('discriminatorValue'));
  const stated = type.settings.get('type');
  const kind =
    stated === 'number'
      ? 'int'
      : (stated ?? kindOfValue(given.find((value) => value !== undefined)) ?? 'string');
  const length = type.settings.get('length');
  if (length === undefined || kind === 'string') return createCodec(withoutUndefined({ kind, length }));
  problems.report(
    'invalidDiscriminator',
    type,
    `has a discriminator of type ${kind}, to which 'length' cannot apply. Remove it.`,
  );
  return createCodec({ kind });
}

function mappedDiscriminator(
  { problems }: DraftModel,
  type: DraftType,
  home: Segment,
  name: string,
): DraftProperty | undefined {
  const refuse = (reason: string): undefined =>
    problems.report('invalidDiscriminator', type, `has the discriminator property '${name}', ${reason}.`);
  const property = findProperty(type, name);
  if (!property || property.owner || property.document) return refuse('which is no scalar of it');
  if ((['column', 'type', 'length'] as const).some((option) => type.settings.get(option) !== undefined)) {
    return refuse(
      "whose own @Column() describes the column. Remove 'column', 'type' and 'length' from @Discriminator()",
    );
  }
  if (
    !home.types.includes(property.declaringType) ||
    type.rules.splits.some(({ properties }) => properties.includes(name))
  ) {
    return refuse("which must be stored in that class's own table");
  }
  const { settings, codec } = property;
  const free = (settings.get('generated') ?? 'none') === 'none' && settings.get('concurrency') !== 'version';
  if (isNullable(property) || !free || codec?.type.array || codec?.type.kind === 'json') {
    return refuse('which must be a required scalar that is not generated');
  }
  return property;
}

function valueOf(model: DraftModel, type: DraftType, codec: Codec): Stored | undefined {
  const { settings } = type;
  if (settings.get('discriminatorValue') === undefined) {
    if (codec.type.kind !== 'string') {
      return model.problems.report(
        'invalidDiscriminator',
        type,
        `needs a @DiscriminatorValue() of type ${codec.type.kind}, or @Abstract() if it has no rows.`,
      );
    }
    const name = lastingName(model, type, 'its rows', 'Give it @DiscriminatorValue(value)');
    settings.suggest('discriminatorValue', name, 'discriminator');
  }
  const value = settings.get('discriminatorValue');
  const problem = codec.problem(value);
  if (!problem) return codec.write(value);
  return model.problems.report(
    'invalidDiscriminator',
    type,
    `has the discriminator value '${String(value)}', which ${problem}. Give it another with @DiscriminatorValue(), or @Abstract() if it has no rows.`,
  );
}
