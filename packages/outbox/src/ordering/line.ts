import { byPlace, type Position } from '../store/rows.js';

/**
 * One key's rows in the order they must run. Ids give the order of those that joined at their commit, whatever the
 * clock did. One with a `place` goes ahead of the first that was published after that time.
 */
export function inOrder(rows: Position[]): Position[] {
  const sorted = rows.sort(byPlace);
  const split = sorted.findIndex((row) => row.place > 0);
  if (split <= 0) return sorted;
  const placed = sorted.splice(split).reverse();
  const line: Position[] = [];
  for (const row of sorted) {
    while ((placed.at(-1)?.place ?? Infinity) < row.publishedAt) line.push(placed.pop() as Position);
    line.push(row);
  }
  return [...line, ...placed.reverse()];
}

export function byKey<Item extends Position>(rows: readonly Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const row of rows) {
    if (row.key === null) continue;
    const group = groups.get(row.key);
    if (group) group.push(row);
    else groups.set(row.key, [row]);
  }
  return groups;
}
