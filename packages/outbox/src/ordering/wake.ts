import { State, type Position } from '../store/rows.js';
import type { Lines } from '../store/store.js';
import { byKey, inOrder } from './line.js';

/** Below this, reading the followers of each key costs more than the claims that it saves. */
const FEWEST_FOLLOWERS = 8;
/** A token that no row carries. */
const NO_CLAIM = '';

/** Makes about `room` parked rows ready, in those of the keys that nothing holds. Returns whether it found any. */
export async function wakeKeys(lines: Lines, listener: string, keys: string[], room: number): Promise<boolean> {
  const parked = await lines.parkedAmong(listener, keys);
  return parked.length > 0 && wakeParkedKeys(lines, listener, parked, room);
}

/** The same for keys that are known to have parked rows. */
export async function wakeParkedKeys(lines: Lines, listener: string, keys: string[], room: number): Promise<boolean> {
  const fronts = byKey(await lines.fronts(listener, keys, NO_CLAIM));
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

function keyOf(row: Position): string {
  return row.key as string;
}
