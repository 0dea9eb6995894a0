import type { Table, TableName, UniqueKey } from '../model/table-model';
import { withoutUndefined } from './properties/value-types';
import { type DraftKey, type DraftTable, namesOf } from './tables/draft-table';

export function freezeTable(draft: DraftTable): Table {
  const key = ({ name, columns }: DraftKey): UniqueKey => ({ name, columns: namesOf(columns) });
  return freezeData(
    withoutUndefined<Table>({
      ...tableName(draft),
      kind: draft.kind,
      columns: [...draft.columns.values()].map(({ column }) => column),
      primaryKey: draft.primaryKey && key(draft.primaryKey),
      alternateKeys: draft.alternateKeys.map(key),
      foreignKeys: draft.foreignKeys.map((foreignKey) => ({
        ...key(foreignKey),
        principal: tableName(foreignKey.principal),
        principalColumns: namesOf(foreignKey.principalColumns),
        onDelete: foreignKey.onDelete,
      })),
      indexes: draft.indexes.map((index) =>
        withoutUndefined({ ...key(index), unique: index.unique, where: index.where }),
      ),
      checks: draft.checks.map(({ name, predicate }) => ({ name, predicate })),
    }),
  );
}

export function tableName({ name, schema }: TableName): TableName {
  return schema === undefined ? { name } : { name, schema };
}

/** For plain data with no cycles. */
export function freezeData<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(freezeData);
  return value;
}
