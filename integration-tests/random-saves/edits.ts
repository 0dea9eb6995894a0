import type { Dice } from './dice';
import {
  copyState,
  doomed,
  edgesOf,
  isValid,
  linksFit,
  mayLink,
  type Row,
  settle,
  type State,
} from './oracle';
import { type Edge, isTenanted, type Shape } from './schemas';

const MOST_ROWS_AN_EDIT = 8;

let lastSerial = 0;

/** The stored state with some random edits, each kept only if a save could then succeed. */
export function randomDraft(dice: Dice, shapes: readonly Shape[], stored: State): State {
  let draft = copyState(stored);
  for (let left = 1 + dice.below(10); left > 0; left--) {
    const editor = new Editor(dice, shapes, copyState(draft));
    editor.edit();
    const settled = settle(editor.state, stored);
    if (linksFit(editor.state) && isValid(settled) && versionsAreCertain(editor.state, settled, stored))
      draft = editor.state;
  }
  return draft;
}

/** An edit that a delete rule takes back is still written through a `ref`, and not through a loaded entity. */
function versionsAreCertain(draft: State, settled: State, stored: State): boolean {
  return [...settled.values()].every(({ serial, shape, version, links }) => {
    if (!shape.versioned || version !== stored.get(serial)?.version) return true;
    return JSON.stringify(links) === JSON.stringify(draft.get(serial)!.links);
  });
}

class Editor {
  private readonly living: Row[];
  private created = 0;

  constructor(
    private readonly dice: Dice,
    private readonly shapes: readonly Shape[],
    readonly state: State,
  ) {
    const gone = doomed(state, 'cascade');
    this.living = [...state.values()].filter(({ serial }) => !gone.has(serial));
  }

  edit(): void {
    const { dice, living } = this;
    const row = dice.pick(living);
    if (!row || dice.oneIn(4)) return void this.create(dice.pick(this.shapes));
    const other = dice.pick(
      living.filter(({ shape, serial }) => shape === row.shape && serial !== row.serial),
    );
    const edge = dice.pick(edgesOf(row).filter((each) => each !== row.shape.parent));
    const edits = [
      () => Object.assign(row.values, { [dice.pick(Object.keys(row.values))]: 1 + dice.below(12) }),
      () => row.shape.code && other && swap(row.values, other.values, 'code'),
      () => edge && this.link(row, edge),
      () => edge && other && edgesOf(other).includes(edge) && swap(row.links, other.links, edge.name),
      () => this.togglePeer(row),
      () => this.remove(row),
      () => this.replace(row),
    ];
    dice.pick(edits)();
  }

  private create(shape: Shape, given: Partial<Row> = {}): Row {
    const { dice } = this;
    const isSub = given.isSub || (shape.Sub !== undefined && dice.oneIn(2));
    const numbered = shape.keyKind !== 'generated' && shape.keyKind !== 'uuid';
    const row: Row = {
      ...{ serial: ++lastSerial, shape, isSub, peers: [], version: 1 },
      tenant: isTenanted(shape) ? (given.tenant ?? 1 + dice.below(2)) : undefined,
      id: numbered ? (given.id ?? this.free(shape, ({ id }) => id)) : undefined,
      values: { value: dice.below(100), ...(isSub && { extra: dice.below(100) }) },
      links: { ...given.links },
    };
    if (shape.code) {
      const absent = shape.code === 'nullable' && dice.oneIn(3);
      row.values.code = given.values?.code ?? (absent ? null : this.free(shape, ({ values }) => values.code));
    }
    this.created++;
    this.state.set(row.serial, row);
    this.living.push(row);
    for (const edge of edgesOf(row)) if (row.links[edge.name] === undefined) this.link(row, edge);
    if (dice.oneIn(2)) this.togglePeer(row);
    return row;
  }

  /** The lowest number that no living row has, so that what a removal frees is soon taken. */
  private free(shape: Shape, numberOf: (row: Row) => unknown): number {
    const taken = this.living.filter((row) => row.shape === shape).map(numberOf);
    for (let number = 1; ; number++) if (!taken.includes(number)) return number;
  }

  /** Rows still being made are candidates too, which is how cycles arise. */
  private link(row: Row, edge: Edge): void {
    const { dice, living } = this;
    const isTaken = ({ serial }: Row) =>
      edge.unique && living.some(({ shape, links }) => shape === row.shape && links[edge.name] === serial);
    let target: Row | undefined = dice.pick(
      living.filter((each) => mayLink(row, edge, each) && !isTaken(each)),
    );
    if (!edge.required && dice.oneIn(4)) {
      target = undefined;
    } else if ((!target || dice.oneIn(3)) && this.created < MOST_ROWS_AN_EDIT) {
      const links: Row['links'] = edge.toOwnChild ? { parent: row.serial } : {};
      target = this.create(edge.target, { isSub: edge.toSub, tenant: row.tenant, links });
    }
    row.links[edge.name] = target?.serial ?? null;
  }

  private togglePeer(row: Row): void {
    const peer = this.dice.pick(this.living.filter(({ shape }) => shape === row.shape.peers));
    if (!peer) return;
    const others = row.peers.filter((serial) => serial !== peer.serial);
    row.peers = others.length < row.peers.length ? others : [...others, peer.serial];
  }

  /** Takes along the rows that would forbid it. */
  private remove(row: Row): void {
    row.removed = true;
    for (const serial of doomed(this.state, 'cascade', 'restrict')) {
      if (!doomed(this.state, 'cascade').has(serial)) this.state.get(serial)!.removed = true;
    }
  }

  /** A new row takes the key, the code and most of the dependents of an old one. */
  private replace(old: Row): void {
    this.living.splice(this.living.indexOf(old), 1);
    const links = Object.entries(old.links).filter(([, serial]) => serial !== old.serial);
    const heir = this.create(old.shape, { ...old, links: Object.fromEntries(links) });
    for (const row of this.living) {
      for (const edge of edgesOf(row)) {
        if (edge === row.shape.parent || row.links[edge.name] !== old.serial || this.dice.oneIn(4)) continue;
        if (mayLink(row, edge, heir)) row.links[edge.name] = heir.serial;
      }
    }
    this.remove(old);
  }
}

function swap<T>(left: Record<string, T>, right: Record<string, T>, name: string): void {
  [left[name], right[name]] = [right[name], left[name]];
}
