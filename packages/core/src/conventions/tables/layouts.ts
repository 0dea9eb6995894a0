import { lastingName } from '../classes/class-names';
import type { DraftModel, DraftType } from '../draft';
import { isView, wholeTypes } from '../draft-types';
import { shorten } from '../naming';
import type { Segment, Store } from './draft-table';

/**
 * Gives each type the list of stores that one of its instances is spread over. All that tells the
 * inheritance strategies apart is here.
 */
export function layOutHierarchies(model: DraftModel): void {
  const stores: Store[] = [];
  for (const type of wholeTypes(model)) {
    const inherited = type.base?.layout ?? [];
    const earlier = inherited.slice(0, -1);
    const last = inherited.at(-1);
    const ownSegment = (types: readonly DraftType[]): Segment => {
      const schema = type.settings.get('schema') ?? last?.store.schema;
      const store: Store = { owner: type, name: '', schema, concreteTypes: [], keyColumns: [] };
      stores.push(store);
      return { store, types };
    };

    if (last && type.strategy === 'tpc') type.layout = [...earlier, ownSegment([...last.types, type])];
    else if (last && type.strategy === 'tph' && !namesAnotherTable(model, type, last.store)) {
      type.layout = [...earlier, { store: last.store, types: [...last.types, type] }];
    } else type.layout = [...inherited, ownSegment([type])];

    if (type.concreteTypes[0] === type) for (const { store } of type.layout) store.concreteTypes.push(type);
    checkSettings(model, type);
  }
  for (const store of stores) {
    const { owner } = store;
    if (store.concreteTypes.length > 0) {
      store.name = tableNameOf(model, owner);
      model.stores.push(store);
    } else if (owner.settings.isStated('table') && !isView(owner) && owner.concreteTypes.length > 0) {
      model.problems.report(
        'inapplicableOption',
        owner,
        "is abstract, and with 'tpc' its subclasses each have a table, so it has none to name. Remove its @Table().",
      );
    }
  }
}

export function tableNameOf(model: DraftModel, type: DraftType): string {
  if (type.settings.get('table') === undefined) {
    const name = lastingName(model, type, 'a table', 'Give it @Table(name)');
    type.settings.suggest('table', shorten(model.names.table(name)), 'naming');
  }
  return type.settings.get('table') as string;
}

/** In a TPH tree, a class that names a table of its own keeps its own properties there. */
function namesAnotherTable(model: DraftModel, type: DraftType, shared: Store): boolean {
  const { settings } = type;
  if (!settings.isStated('table')) return false;
  const schema = settings.get('schema') ?? shared.schema;
  if (settings.get('table') !== tableNameOf(model, shared.owner) || schema !== shared.schema) return true;
  if (settings.get('keyColumns') ?? settings.get('keyConstraint')) {
    model.problems.report(
      'inapplicableOption',
      type,
      `shares the table of ${shared.owner.name}, so only that class can name its key.`,
    );
  }
  return false;
}

function checkSettings({ problems }: DraftModel, type: DraftType): void {
  const { settings } = type;
  const refuse = (predicate: string): undefined => problems.report('inapplicableOption', type, predicate);
  if (type.base && settings.isStated('view') && settings.get('view') !== isView(type)) {
    refuse(
      `and ${type.root.name} are one hierarchy, which is either all tables or all views. Use @Inheritance('none').`,
    );
  }
  if (settings.get('keyless') && (type.base || !settings.get('view')))
    refuse('can be keyless only as a view with no base.');
  if (isView(type) && type.root.key?.length === 0 && type.layout.length + type.rules.splits.length > 1) {
    refuse('is a view with no key, so its rows cannot be joined to those of another. Give it a key.');
  }
  if (settings.get('json') !== undefined && settings.get('inheritance') !== 'tph') {
    refuse("has the option 'json', which only @Inheritance('tph') takes.");
  }
}
