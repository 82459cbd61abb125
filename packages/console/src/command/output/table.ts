import { printable } from './printable.js';

export type Cell = string | number | undefined;

/** Lines of aligned cells. A column that holds a number is aligned to the right. */
export function columns(rows: readonly (readonly Cell[])[]): string {
  const text = (cell: Cell): string => (typeof cell === 'number' ? cell.toLocaleString('en') : printable(cell ?? '-'));
  const shapes = (rows[0] ?? []).map((_, at) => ({
    width: Math.max(...rows.map((row) => text(row[at]).length)),
    pad: rows.some((row) => typeof row[at] === 'number') ? ('padStart' as const) : ('padEnd' as const),
  }));
  const line = (row: readonly Cell[]): string[] => shapes.map(({ width, pad }, at) => text(row[at])[pad](width));
  return rows.map((row) => line(row).join('  ').trimEnd()).join('\n');
}
