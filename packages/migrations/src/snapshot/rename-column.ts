import { compact } from '../schema/plain-data';
import type { Part } from './snapshot';

export function renameColumnIn(part: Part, from: string, to: string): Part {
  const rename = (column: string): string => (column === from ? to : column);
  const { key, cells, discriminator, presence } = part;
  return compact({
    ...part,
    key: key.map(rename),
    cells: cells.map((cell) => ({ ...cell, column: rename(cell.column) })),
    discriminator: discriminator && { ...discriminator, column: rename(discriminator.column) },
    presence: presence && rename(presence),
  });
}
