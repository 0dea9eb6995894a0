import type { Class } from '../../annotations/options';
import type { DocumentMember, DocumentShape } from '../../model/entity-model';
import type { Codec } from '../../values/codec';
import { documentCodec } from '../../values/document-codec';
import { keepApplicable, OWNED_SETTINGS, VALUE_SETTINGS } from '../classes/applicable';
import type { DeclaredMember } from '../classes/declaration';
import { declareOwned, isList } from '../classes/owned-class';
import type { DraftModel } from '../draft';
import { complete, distinct } from '../lists';
import type { Subject } from '../problems';
import { codecFor, inferType, minLengthOf, withoutUndefined } from './value-types';

/** The layout and codec of an owned member that is stored as JSON. */
export function describeDocument(
  model: DraftModel,
  subject: Subject,
  member: DeclaredMember,
  within: readonly Class[],
): { document: DocumentShape; codec: Codec } | undefined {
  const ownedClass = member.settings.get('target') as Class;
  const declaration = declareOwned(model, subject, ownedClass, within);
  if (!declaration) return undefined;
  if (declaration.rules.indexes.length + declaration.rules.checks.length > 0) {
    model.problems.report(
      'invalidOwnedValue',
      subject,
      'is stored as JSON, where the indexes and checks of its class cannot apply. Store it in columns.',
    );
  }
  const members = complete(
    declaration.members.map((inner) => {
      const innerSubject = { ...subject, name: `${subject.name}.${inner.name}` };
      return describeMember(model, innerSubject, inner, [...within, ownedClass]);
    }),
  );
  if (!members) return undefined;
  if (distinct(members.map(({ jsonKey }) => jsonKey)).length < members.length) {
    return model.problems.report(
      'duplicateColumn',
      subject,
      'has two members under one JSON key. Rename one.',
    );
  }
  const list = isList(member);
  const type = withoutUndefined({ kind: 'json', dbType: member.settings.get('dbType') } as const);
  return {
    document: Object.freeze({ list, members: Object.freeze(members) }),
    codec: documentCodec({
      list,
      members,
      type,
      create: declaration.create,
      ignoredMembers: declaration.ignored,
    }),
  };
}

function describeMember(
  model: DraftModel,
  subject: Subject,
  member: DeclaredMember,
  within: readonly Class[],
): DocumentMember | undefined {
  const { name, settings, hints } = member;
  const owned = settings.get('role') === 'owned';
  keepApplicable(
    model.problems,
    subject,
    settings,
    'inside JSON',
    owned ? [...OWNED_SETTINGS, 'name'] : VALUE_SETTINGS,
  );
  const facts = { name, jsonKey: settings.get('name') ?? name, nullable: settings.get('nullable') === true };
  if (owned) {
    const nested = describeDocument(model, subject, member, within);
    return nested && Object.freeze({ ...facts, ...nested });
  }
  const typed = { ...subject, settings, hints };
  inferType(typed);
  const codec = codecFor(typed, model.problems);
  return codec && Object.freeze({ ...facts, codec, minLength: minLengthOf(typed) });
}
