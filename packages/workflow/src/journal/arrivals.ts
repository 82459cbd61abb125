import type { State } from '../state.js';
import type { NewEntry } from '../step/instance.js';

/**
 * The history entry by which an entity came to a state from another, provided that it has not left since. A step from
 * the state to itself is no arrival.
 */
export interface Arrival {
  /** As it is stored, with its tenant. */
  readonly entityId: string;
  /** In milliseconds since 1970. */
  readonly at: number;
  /** The entry's id, which orders the arrivals of one millisecond. */
  readonly entry: number;
}

export interface ArrivalFilter {
  readonly workflow: string;
  readonly state: State;
  /** As they are stored. Default: every entity of every tenant. */
  readonly entityIds?: readonly string[] | undefined;
}

/** Whether the entry is of a step that was taken, other than one from `state` to itself. */
export function isMove(state: State, { outcome, from, to }: NewEntry): boolean {
  return (outcome === 'applied' || outcome === 'failed') && !(from === state && to === state);
}
