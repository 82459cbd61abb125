// A claim takes the most urgent rows and knows nothing of keys. Only afterwards does it ask which of them are first in
// their key's line, and it parks the rest. Whoever takes a row out of a line then wakes the one behind it.
//
// Each side stores its own change before it reads the other's, so of two that race at least one sees the other. No lock
// is held between statements, so a frozen instance holds up only the keys that it has claimed.
import { byPlace, State, type ClaimedRow, type Position } from '../store/rows.js';
import type { Lines } from '../store/store.js';

/** Below this, reading the followers of each key costs more than the claims that it saves. */
const FEWEST_FOLLOWERS = 8;
const NO_CLAIM = '';

export interface Admission {
  /** What may run: each list in its order, the lists in the order of their most urgent rows. */
  readonly lanes: ClaimedRow[][];
  readonly blocked: ClaimedRow[];
}

/** Splits freshly claimed rows, most urgent first, into those whose turn has come and those that must wait. */
export async function admit(lines: Lines, listener: string, token: string, rows: ClaimedRow[]): Promise<Admission> {
  const own = byKey(rows);
  if (own.size === 0) return { lanes: rows.map((row) => [row]), blocked: [] };
  const lastId = hasPlace(rows) ? undefined : Math.max(...rows.map(({ id }) => id));
  const others = byKey(await lines.fronts(listener, [...own.keys()], token, lastId));

  // Only a row with a `place` can get ahead of one that is running already.
  const uncertain = [...own].filter(([key, mine]) => others.has(key) && [mine, others.get(key)].some(hasPlace));
  const keys = uncertain.map(([key]) => key);
  const running = keys.length > 0 ? await lines.running(listener, keys, token) : undefined;

  const laneOf = new Map<Position, ClaimedRow[]>();
  const blocked: ClaimedRow[] = [];
  for (const [key, mine] of own) {
    const foreign = others.get(key) ?? [];
    const line = inOrder(foreign.length > 0 ? [...mine, ...foreign] : mine);
    const busy = running?.get(key) === true || (running?.has(key) === true && hasPlace(mine));
    const firstForeign = busy ? 0 : line.findIndex((row) => foreign.includes(row));
    const waiting = firstForeign < 0 ? [] : line.splice(firstForeign);
    if (line[0]) laneOf.set(line[0], line as ClaimedRow[]);
    for (const row of waiting) if (!foreign.includes(row)) blocked.push(row as ClaimedRow);
  }
  const lanes = rows.map((row) => (row.key === null ? [row] : laneOf.get(row)));
  return { lanes: lanes.filter((lane) => lane !== undefined), blocked };
}

/** Makes about `room` parked rows ready, in those of the keys that nothing holds. Returns whether it found any. */
export async function wakeKeys(lines: Lines, listener: string, keys: string[], room: number): Promise<boolean> {
  const parked = await lines.parkedAmong(listener, keys);
  if (parked.length === 0) return false;
  const fronts = byKey(await lines.fronts(listener, parked, NO_CLAIM));
  const heads = [...fronts.values()].map((rows) => inOrder(rows)[0] as Position);
  const waiting = heads.filter((head) => head.state === State.PARKED);
  if (waiting.length === 0) return false;

  const running = await lines.running(listener, waiting.map(keyOf), NO_CLAIM);
  const free = waiting.filter((head) => !running.has(keyOf(head)));
  if (free.length === 0) return false;
  const followers = Math.floor(room / free.length) - 1;
  await lines.unpark(listener, free, followers < FEWEST_FOLLOWERS ? 0 : followers);
  return true;
}

/**
 * One key's rows in the order they must run. Ids give the order of those that joined at their commit, whatever the
 * clock did. One with a `place` goes ahead of the first that was published after that time.
 */
function inOrder(rows: Position[]): Position[] {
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

function byKey<Item extends Position>(rows: readonly Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const row of rows) {
    if (row.key === null) continue;
    const group = groups.get(row.key);
    if (group) group.push(row);
    else groups.set(row.key, [row]);
  }
  return groups;
}

function hasPlace(rows: readonly Position[] | undefined): boolean {
  return rows?.some((row) => row.place > 0) ?? false;
}

function keyOf(row: Position): string {
  return row.key as string;
}
