interface Finisher {
  finish(): void;
}

/** Makes changes to objects and to the tracker, and can take them back when a transaction rolls back. */
export class Journal {
  /** For changes that nothing can roll back any more. */
  static readonly none = new Journal(false);

  private readonly undos: (() => void)[] = [];
  private finisher: Finisher | undefined;

  constructor(readonly recording: boolean = true) {}

  onUndo(undo: () => void): void {
    if (this.recording) this.undos.push(undo);
  }

  /** Undoing leaves the member alone if the user has assigned it since. */
  assign<T extends object, K extends keyof T & string>(target: T, name: K, value: T[K]): void {
    if (this.recording) this.undos.push(undoOfAssignment(target, name, value));
    target[name] = value;
  }

  /** Edits an array in place, since the user may hold it. Undoing keeps the user's later edits. */
  edit(members: object[], leaving: ReadonlySet<object>, joining: readonly object[]): void {
    const previous = members.slice();
    const present = new Set(previous);
    const joined = joining.filter((member) => !present.has(member) && present.add(member));
    const edited = previous.filter((member) => !leaving.has(member)).concat(joined);
    replaceMembers(members, edited);
    this.onUndo(() => {
      const [expected, current] = [new Set(edited), new Set(members)];
      const restored = previous.filter((member) => current.has(member) || !expected.has(member));
      replaceMembers(members, restored.concat(members.filter((member) => !present.has(member))));
    });
  }

  /** A point that `undoTo` can return to. */
  mark(): number {
    return this.undos.length;
  }

  undoTo(mark: number): void {
    this.finisher = undefined;
    for (const undo of this.undos.splice(mark).reverse()) undo();
    (this.finisher as Finisher | undefined)?.finish();
  }

  /** For an undo to call. All that are played together share one object, which is finished after the last. */
  finishWith<T extends Finisher>(create: () => T): T {
    return (this.finisher ??= create()) as T;
  }
}

function undoOfAssignment<T extends object>(target: T, name: keyof T & string, value: unknown): () => void {
  const previous = target[name];
  const existed = name in target;
  return () => {
    if (!Object.is(target[name], value)) return;
    if (existed) target[name] = previous;
    else Reflect.deleteProperty(target, name);
  };
}

export function replaceMembers(members: unknown[], replacement: readonly unknown[]): void {
  members.length = 0;
  for (const member of replacement) members.push(member);
}
