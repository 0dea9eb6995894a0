import type { ValidationProblem } from '../../errors/errors';
import type { EntityType, Navigation, Relationship } from '../../model/entity-model';
import type { Entry, Related } from '../entry';
import type { Snapshot } from '../snapshot';
import type { Cell } from './cell';

/** `keep` is a stored row that stays, changed or not; `discard` is a new one that will not be inserted. */
export type Action = 'insert' | 'keep' | 'delete' | 'discard';

/** What the objects say about one foreign key of one dependent. */
export interface Link {
  readonly relationship: Relationship;
  /** Null when cleared; absent when the principal is not in memory. */
  principal?: Change | null;
  /** The navigation that chose the principal. Absent when the foreign key did. */
  via?: Navigation;
  /** The principal whose navigation no longer holds the dependent. */
  releasedBy?: Change;
  /** A new dependent's cells before the link was cleared, since it has no snapshot to tell what it held. */
  uncleared?: readonly Cell[];
  /** The dependent's next link. An array would double what its links weigh. */
  next: Link | undefined;
}

const NO_LINKS: readonly Link[] = [];

/** One entity's part in a save. Working it out changes neither the object nor its entry. */
export class Change {
  /** By property index. The same array as `before` until something differs. */
  after: Cell[];
  /** What a stored entity's object held when it was looked at, by property index. */
  values: unknown[] | undefined = undefined;
  /** The navigations that differ from the entry's, by index, as they were when looked at. */
  related: Related[] | undefined = undefined;
  firstLink: Link | undefined = undefined;
  /** They count only if the entity is written. */
  problems: ValidationProblem[] | undefined = undefined;
  /** A part of it that is stored elsewhere changed, so its tokens are checked and its version grows. */
  touched = false;
  /** It was reached by a delete rule, not by the user. */
  followsDelete = false;
  /** The save has read its row, to learn what the entry does not know. */
  completed = false;

  constructor(
    public type: EntityType,
    public action: Action,
    public before: Snapshot,
    /** Absent for a join row with no class, and for a row that only the save has read. */
    readonly entity?: object,
    /** A new entity that a navigation reached has none until it is saved. */
    public entry?: Entry,
  ) {
    this.after = before;
  }

  get isNew(): boolean {
    return this.action === 'insert' || this.action === 'discard';
  }

  get isGone(): boolean {
    return this.action === 'delete' || this.action === 'discard';
  }

  get isUpdate(): boolean {
    if (this.action !== 'keep') return false;
    if (this.touched || this.problems) return true;
    for (let link = this.firstLink; link; link = link.next) if (link.principal?.isNew) return true;
    return this.after !== this.before && this.after.some((cell, index) => cell !== this.before[index]);
  }

  get isWritten(): boolean {
    return this.action === 'insert' || this.action === 'delete' || this.isUpdate;
  }

  /** A new list each time. What runs for every row follows the chain instead. */
  get links(): readonly Link[] {
    if (!this.firstLink) return NO_LINKS;
    const links: Link[] = [];
    for (let link: Link | undefined = this.firstLink; link; link = link.next) links.push(link);
    return links;
  }

  set(index: number, cell: Cell): void {
    if (this.after === this.before) this.after = this.before.slice();
    this.after[index] = cell;
  }

  remove(): void {
    this.action = this.isNew ? 'discard' : 'delete';
  }

  findLink(relationship: Relationship): Link | undefined {
    let link = this.firstLink;
    while (link && link.relationship !== relationship) link = link.next;
    return link;
  }

  link(relationship: Relationship): Link {
    let last: Link | undefined;
    for (let link = this.firstLink; link; last = link, link = link.next)
      if (link.relationship === relationship) return link;
    const made = {
      relationship,
      principal: undefined,
      via: undefined,
      releasedBy: undefined,
      next: undefined,
    };
    return last ? (last.next = made) : (this.firstLink = made);
  }

  hasProblemWith(member: string): boolean {
    return this.problems !== undefined && this.problems.some(({ property }) => property === member);
  }

  /** The message follows the member's full name: `Order.total` + ` must be a number.` */
  report(code: string, member: string | undefined, message: string): void {
    (this.problems ??= []).push(problemWith(this.type, code, member, message, this.entity));
  }
}

export function problemWith(
  type: Pick<EntityType, 'name'>,
  code: string,
  member: string | undefined,
  message: string,
  entity?: object,
): ValidationProblem {
  const subject = member === undefined ? type.name : `${type.name}.${member}`;
  return { code, message: `${subject} ${message}`, className: type.name, property: member, entity };
}
