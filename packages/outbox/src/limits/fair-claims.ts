import { ignore } from '@oncommit/resilience/internal';
import type { Rule } from '../listeners/limit.js';
import type { SourceRequest } from '../ordering/admission.js';
import type { Shares, Waking } from '../store/limits.js';
import { State, type ClaimedRow } from '../store/rows.js';
import type { Claimed, Store } from '../store/store.js';
import type { Room } from './allowance.js';

/** A claim reads this many groups more than it can serve, since some will have no room. */
const SPARE_GROUPS = 4;
/** Passing over this many groups that wait for a rate is cheaper than moving their rows, of which there may be millions. */
const MOST_IN_THE_WAY = 32;
/** A large claim serves fewer groups, with up to this many rows each, since each group costs it a probe. */
const LONGEST_TURN = 10;
const FEWEST_GROUPS = 100;
/** A group is held only if it has at least this long to wait. */
const SHORTEST_HOLD_MS = 1000;
/** About how many rows, and at most how many groups, one step holds or wakes. */
const MOVED_ROWS = 10_000;
const MOVED_GROUPS = 128;
/** How long one claim goes on putting ready rows in their groups. */
const ASSIGNING_MS = 250;
const MOST_MISSES = 3;

export interface Plan {
  readonly shares: Shares;
  readonly allowance: Room;
  /** It has looked at every group. */
  readonly wentRound: boolean;
  readonly dueIn: number;
  /** There may be more rows to move into the queues, or out of them. */
  readonly unfinished: boolean;
}

export interface FairClaim extends Claimed {
  /** Every delivery that it left waits for a limit, and there are some. */
  readonly holding: boolean;
  /** Milliseconds until a held group is due. */
  readonly dueIn: number;
}

export interface FairParts {
  readonly store: Pick<Store, 'queue' | 'groups'>;
  readonly listener: string;
  /** The rates that can stop one group and not another. */
  readonly rates: readonly Rule[];
  groupOf(row: ClaimedRow): string;
}

/**
 * Claims a few rows from each group in turn, going round the groups in the order of their names.
 *
 * Publishers put a new delivery in its group's queue. Any other that becomes ready, after a delay or a failure for one,
 * is put there by the next claim. A group that waits for a rate is passed over. When many do, their rows are held out of
 * the way until their time, so that they cost nothing meanwhile.
 */
export class FairClaims {
  /** The group whose turn was last. */
  turn = '';
  private turnLength = LONGEST_TURN;
  private misses = 0;
  private readonly waking: Waking | undefined;

  constructor(private readonly parts: FairParts) {
    const [rate] = parts.rates.toSorted((a, b) => a.per - b.per);
    if (!rate) return;
    // A woken group gets as many rows as its rate lets through before it is woken again.
    const each = Math.min(rate.max, MOVED_ROWS);
    const limit = Math.min(MOVED_GROUPS, Math.floor(MOVED_ROWS / each));
    this.waking = { limit, each, again: Math.ceil((rate.per * each) / rate.max) };
  }

  /** Decides how many rows the next claim takes from which groups. */
  async plan(request: SourceRequest, allowance: Room): Promise<Plan> {
    const dueIn = await this.wakeHeldGroups();
    const unassigned = await this.assignReadyRows(request);

    const { limit } = request;
    const wanted = Math.min(limit, Math.max(FEWEST_GROUPS, Math.ceil(limit / this.turnLength)));
    const { open, closed, wentRound } = await this.findGroups(wanted, allowance);
    // Once some groups are held the rest follow, so that an idle relay has none to pass over.
    const held = closed.size > (dueIn < Infinity ? 0 : MOST_IN_THE_WAY) && (await this.hold(closed));

    const shares = new Map<string, number>();
    let left = limit;
    for (const [index, group] of open.entries()) {
      const share = Math.min(allowance.room(group), Math.ceil(left / (open.length - index)));
      if (share === 0) continue;
      allowance.plan(group, share);
      shares.set(group, share);
      left -= share;
      this.turn = group;
    }
    return { shares, allowance, wentRound, dueIn, unfinished: held || unassigned || dueIn <= 0 };
  }

  async claim(request: SourceRequest, { shares, allowance, wentRound, dueIn, unfinished }: Plan): Promise<FairClaim> {
    const { store, listener, groupOf } = this.parts;
    const claimed = shares.size > 0 ? await store.queue.claim({ ...request, listener, shares }) : undefined;
    const rows = claimed?.rows ?? [];

    const counts = new Map<string, number>();
    for (const group of rows.map(groupOf)) counts.set(group, (counts.get(group) ?? 0) + 1);
    // Only a group that filled its share can have more.
    const filled = [...shares.keys()].filter((group) => counts.get(group) === shares.get(group));
    this.turnLength = Math.min(LONGEST_TURN, Math.max(1, (rows.length + filled.length) / Math.max(1, shares.size)));
    // Another instance may have taken the very rows that this one went for. It tries again, but not for ever.
    this.misses = rows.length === 0 && shares.size > 0 ? this.misses + 1 : 0;

    const more = unfinished || claimed?.more || filled.length > 0 || (!wentRound && this.misses <= MOST_MISSES);
    const caughtUp = wentRound && filled.every((group) => allowance.room(group) === 0);
    return { rows, more, holding: caughtUp && (allowance.limited || dueIn < Infinity), dueIn };
  }

  /** Lets the lanes of a claim take turns too. Those of one group keep their order. */
  interleave(lanes: readonly ClaimedRow[][], previousTurn: string): ClaimedRow[][] {
    const byGroup = new Map<string, ClaimedRow[][]>();
    for (const lane of lanes) {
      const group = this.parts.groupOf(lane[0] as ClaimedRow);
      if (!byGroup.has(group)) byGroup.set(group, []);
      byGroup.get(group)?.push(lane);
    }
    const names = [...byGroup.keys()].sort();
    const inTurn = [...names.filter((name) => name > previousTurn), ...names.filter((name) => name <= previousTurn)];
    const rounds: ClaimedRow[][][] = [];
    for (const name of inTurn) byGroup.get(name)?.forEach((lane, round) => (rounds[round] ??= []).push(lane));
    return rounds.flat();
  }

  /** Returns the time until the next held group is due, which is 0 if it woke some. */
  private async wakeHeldGroups(): Promise<number> {
    const { store, listener } = this.parts;
    if (!this.waking) return Infinity;
    const { dueIn = Infinity } = await store.groups.peek(listener);
    if (dueIn > 0) return dueIn;
    // Groups that are due, and that another instance has locked, are left to the next poll.
    return (await store.groups.wake(listener, this.waking)) > 0 ? 0 : Infinity;
  }

  /** Returns whether more rows may be ready. */
  private async assignReadyRows({ token, bytes }: SourceRequest): Promise<boolean> {
    const { store, listener, groupOf } = this.parts;
    const { queue, groups } = store;
    for (const deadline = performance.now() + ASSIGNING_MS; performance.now() < deadline;) {
      const { rows, more } = await queue.claim({ listener, token, limit: queue.largestClaim, bytes });
      const assigned = new Map(rows.map((row) => [row.id, groupOf(row)]));
      try {
        if (rows.length > 0) await groups.assign(assigned, token);
      } catch (error) {
        // Left as they are, the rows would be an abandoned claim, which costs each an attempt.
        await queue.release([...assigned.keys()], token, State.READY).catch(ignore);
        throw error;
      }
      if (!more) return false;
    }
    return true;
  }

  /** Goes round the groups from the last turn on, until it has `wanted` that have room. */
  private async findGroups(
    wanted: number,
    allowance: Room,
  ): Promise<{ open: string[]; closed: Map<string, number>; wentRound: boolean }> {
    const { store, listener } = this.parts;
    const open: string[] = [];
    const closed = new Map<string, number>();
    let after = this.turn;
    let wrapped = after === '';
    for (let size = wanted + SPARE_GROUPS; ; size = Math.min(4 * size, store.queue.largestClaim)) {
      const page = await store.groups.after(listener, after, size);
      const groups = wrapped && this.turn !== '' ? page.filter((group) => group <= this.turn) : page;
      await allowance.load(groups);
      for (const group of groups) {
        if (allowance.room(group) === 0) {
          const wait = allowance.closedFor(group);
          if (wait >= SHORTEST_HOLD_MS) closed.set(group, wait);
        } else if (open.length === wanted) return { open, closed, wentRound: false };
        else open.push(group);
      }
      if (groups.length === size) after = groups.at(-1) as string;
      else if (wrapped) return { open, closed, wentRound: true };
      else [after, wrapped] = ['', true];
    }
  }

  private async hold(closed: ReadonlyMap<string, number>): Promise<boolean> {
    const delays = new Map([...closed].slice(0, MOVED_GROUPS));
    return (await this.parts.store.groups.hold(this.parts.listener, delays, Math.ceil(MOVED_ROWS / delays.size))) > 0;
  }
}
