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

/** Adds a column of tenants if any record has one. `rows` are a heading and then a row for each record. */
export function withTenants(
  rows: readonly Cell[][],
  records: readonly { readonly tenant?: string }[],
): readonly Cell[][] {
  if (records.every(({ tenant }) => tenant === undefined)) return rows;
  return rows.map((row, at) => row.toSpliced(1, 0, at === 0 ? 'TENANT' : records[at - 1]?.tenant));
}

/** `lead`, and then each text that is not empty, indented under its title. */
export function sections(lead: string | undefined, texts: Readonly<Record<string, string | undefined>>): string {
  const indented = Object.entries(texts).flatMap(([title, text]) =>
    text ? `${title}\n  ${text.replaceAll('\n', '\n  ')}` : [],
  );
  return [lead ?? [], indented].flat().join('\n\n');
}
