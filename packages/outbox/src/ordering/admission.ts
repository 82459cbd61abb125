// A claim takes the most urgent rows and knows nothing of keys. Only afterwards does it ask which of them are first in
// their key's line, and it parks the rest. Whoever takes a row out of a line then wakes the one behind it.
//
// Each side stores its own change before it reads the other's, so of two that race at least one sees the other. No lock
// is held between statements, so a frozen instance holds up only the keys that it has claimed.
import type { ClaimedRow, Position } from '../store/rows.js';
import type { Claimed, ClaimRequest, Lines } from '../store/store.js';
import { byKey, inOrder } from './line.js';

export interface Admission {
  /** What may run: each list in its order, the lists in the order of their most urgent rows. */
  readonly lanes: ClaimedRow[][];
  readonly blocked: ClaimedRow[];
  /** Rows to put off, each for its milliseconds. */
  readonly postponed?: ReadonlyMap<ClaimedRow, number>;
  /** Rows that a later one has taken the place of. */
  readonly merged?: readonly ClaimedRow[];
}

export type SourceRequest = Pick<ClaimRequest, 'token' | 'limit' | 'bytes'>;

/** Where one listener's claims come from. Under a limit or a debounce, each is admitted or given up before the next. */
export interface ClaimSource {
  /** Where a claim takes several statements, this resolves when only the one that fetches its rows is left. */
  readonly planned?: Promise<void>;
  claim(request: SourceRequest): Promise<Claimed>;
  /** Splits a claim's rows into those whose turn has come and those that must wait. */
  admit(token: string, rows: ClaimedRow[]): Promise<Admission>;
}

/**
 * Splits freshly claimed rows, most urgent first, into those whose turn has come and those that must wait. It reads the
 * fronts of their keys unless the claim has brought them.
 */
export async function admit(
  lines: Lines,
  listener: string,
  token: string,
  { rows, fronts }: Pick<Claimed, 'rows' | 'fronts'>,
): Promise<Admission> {
  const own = byKey(rows);
  if (own.size === 0) return { lanes: rows.map((row) => [row]), blocked: [] };
  const lastId = hasPlace(rows) ? undefined : Math.max(...rows.map(({ id }) => id));
  const others = byKey(fronts ?? (await lines.fronts(listener, [...own.keys()], token, lastId)));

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

function hasPlace(rows: readonly Position[] | undefined): boolean {
  return rows?.some((row) => row.place > 0) ?? false;
}
