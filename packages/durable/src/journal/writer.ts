import { AsyncResource } from 'node:async_hooks';
import { TransactionContext } from '@oncommit/core';
import { inTenant, Plan } from '@oncommit/core/internal';
import { Snooze } from '@oncommit/outbox';
import { prefixOf, tenantIn, unqualify, type Engine } from '@oncommit/outbox/internal';
import { mayTake } from '../store/store.js';
import type { Change, Locking, RunRow, Store, Taken, TakeRequest } from '../store/store.js';
import { Batcher } from './batcher.js';

/** Work that must commit with a change, and only if that is accepted. */
export type Effect = () => Promise<unknown>;

export interface Effects {
  /** They only set and withdraw timers, so they can share a commit with other runs. */
  readonly timers?: readonly Effect[] | undefined;
  /** It may be slow or call users' code, so it gets a transaction of its own. */
  readonly alone?: Effect | undefined;
  /** The change ends this child. */
  readonly child?: Pick<RunRow, 'parent' | 'parentStep'> | undefined;
}

interface Write extends Effects {
  readonly change: Change;
  /** The async context of its run, whose trace and captured context its timers carry. */
  readonly origin: AsyncResource | undefined;
}

const LOCKED_PAUSE_MS = 250;
const OWN = new Plan('A durable function', { propagation: 'REQUIRES_NEW', isolation: 'READ COMMITTED' });

/**
 * Stores the changes of all awake runs, many in one commit. A batch passes over a locked run, which then tries by
 * itself, so a long transaction that is cancelling one run holds up no other.
 */
export class Writer {
  private readonly takes: Batcher<TakeRequest, Taken | undefined>;
  private readonly writes: Batcher<Write, boolean>;

  constructor(
    private readonly outbox: Pick<Engine, 'background' | 'database'>,
    private readonly store: Store,
    private readonly wakeParent: (parent: RunRow) => Promise<void>,
  ) {
    const detach = (work: () => Promise<void>): Promise<void> => outbox.background(work);
    this.takes = new Batcher((requests, lane) => inLane(lane, (fn) => store.journals.take(fn, requests)), detach);
    this.writes = new Batcher((writes, lane) => inLane(lane, () => this.write(writes, 'skip')), detach);
  }

  /** Undefined if there is no such run, or it has ended, or its start is still to come. Snoozes if it is locked. */
  async take(fn: string, request: TakeRequest): Promise<Taken | undefined> {
    const taken = await this.takes.add(this.ownLane(fn), request, request.origin?.length ?? 0);
    // A run whose start has not committed must not be waited for. That start brings a delivery of its own.
    if (taken || !mayTake(await this.store.runs.get(fn, request.id), request)) return taken;
    const [alone] = await this.store.journals.take(fn, [request]);
    if (alone) return alone;
    // The lock may be a frozen instance's, and runs that waited for such locks would use up the pool.
    throw new Snooze(LOCKED_PAUSE_MS);
  }

  /** False if the change was refused. A batch that failed may have committed, and repeating a change does no harm. */
  async save(change: Change, effects: Effects): Promise<boolean> {
    const { timers, alone, child } = effects;
    const write = { ...effects, change, origin: timers?.length ? new AsyncResource('oncommit.durable') : undefined };
    // The children of one step queue for its counter, which must not hold up other runs.
    const lane = child ? `${child.parent} ${child.parentStep}` : write.origin ? 'timers' : 'plain';
    if (!alone && (await this.writes.add(lane === 'plain' ? lane : this.ownLane(lane), write, sizeOf(change))))
      return true;
    return (await this.write([write], 'wait'))[0] === true;
  }

  /** A batch that names runs or stores deliveries has one tenant. */
  private ownLane(lane: string): string {
    const { tenancy } = this.outbox.database.runtime;
    return tenancy ? prefixOf(tenancy.tenant) + lane : lane;
  }

  private write(writes: readonly Write[], locking: Locking): Promise<boolean[]> {
    const changes = writes.map(({ change }) => change);
    const save = (): Promise<boolean[]> => this.store.journals.save(changes, locking);
    if (!writes.some(({ origin, alone, child }) => origin ?? alone ?? child)) return save();
    return this.outbox.database.run(OWN, async () => {
      const answers = await save();
      await this.applyEffects(writes.filter((_, index) => answers[index]));
      return answers;
    });
  }

  private async applyEffects(writes: readonly Write[]): Promise<void> {
    for (const { timers = [], alone, origin } of writes) {
      for (const timer of timers) await origin?.runInAsyncScope(TransactionContext.bind(timer));
      await alone?.();
    }
    const { runs } = this.store;
    const child = writes[0]?.child;
    if (!child || !(await runs.childrenEnded(child.parent, child.parentStep, writes.length))) return;
    const parent = await runs.byUid(child.parent);
    if (parent?.finishedAt === null) await this.wakeParent(parent);
  }
}

function inLane<T>(lane: string, work: (name: string) => T): T {
  const tenant = tenantIn(lane);
  return tenant === undefined ? work(lane) : inTenant(tenant ?? undefined, () => work(unqualify(lane)));
}

function sizeOf({ entries, state }: Change): number {
  return entries.reduce((sum, { value }) => sum + (value?.length ?? 0), state?.outcome?.length ?? 0);
}
