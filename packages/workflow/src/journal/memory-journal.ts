import { setTimeout as pause } from 'node:timers/promises';
import { TransactionTimeoutError } from '@oncommit/core';
import { innermostScope, type Scope } from '@oncommit/core/internal';
import { decodeValue, TransactionalMap } from '@oncommit/outbox/internal';
import { quote } from '../errors.js';
import type { Address } from '../sql/dialect.js';
import type { HistoryEntry, NewEntry } from '../step/instance.js';
import { isMove, type Arrival, type ArrivalFilter } from './arrivals.js';
import {
  encodeRecord,
  newestFirst,
  type HistoryFilter,
  type HistoryPage,
  type Journal,
  type Notes,
  type Rejections,
  type Cursor,
} from './journal.js';

interface ClaimedKey {
  readonly workflow: string;
  readonly claimedAt: number;
}

/** The journal that goes with the outbox's memory store. */
export class MemoryJournal implements Journal {
  private readonly holders = new Map<string, Scope[]>();
  private readonly keys = new TransactionalMap<ClaimedKey>();
  private readonly notes = new TransactionalMap<Notes>();
  private readonly entries = new TransactionalMap<HistoryEntry>();
  private lastEntry = 0;

  constructor(private readonly now: () => number) {}

  async lock(entityId: string): Promise<boolean> {
    const scope = innermostScope(() => true) as Scope;
    const holders = (): Scope[] => this.holders.get(entityId)?.filter(keepsItsLocks) ?? [];
    const { waitTimeout } = scope.database;
    // Scopes do not announce their end, so a waiter looks again.
    for (
      const deadline = performance.now() + waitTimeout;
      holders().some((holder) => !encloses(holder.owner(), scope));
    ) {
      if (performance.now() > deadline) {
        throw new TransactionTimeoutError(
          `${scope.label} waited ${waitTimeout} ms for the entity ${quote(entityId)}, which another transaction holds.`,
        );
      }
      await pause(1);
      scope.assertOpen(scope.label);
    }
    this.holders.set(entityId, [...holders(), scope]);
    scope.store.afterCompletion(() => holders().length === 0 && this.holders.delete(entityId));
    return true;
  }

  async claim(at: Address, key: string, expires: boolean): Promise<boolean> {
    if (this.keys.get(pathOf(at) + key)) return false;
    this.keys.set(pathOf(at) + key, { workflow: at.workflow, claimedAt: expires ? this.now() : Infinity });
    return true;
  }

  async release(at: Address, key: string): Promise<void> {
    this.keys.delete(pathOf(at) + key);
  }

  async expireKeys(workflow: string, keep: number, limit: number): Promise<number> {
    return this.keys.purge((key) => key.workflow === workflow && key.claimedAt <= this.now() - keep, limit);
  }

  async read(at: Address): Promise<Notes> {
    return stored(this.notes.get(pathOf(at)) ?? {});
  }

  async write<Field extends keyof Notes>(at: Address, field: Field, value: Notes[Field]): Promise<void> {
    this.notes.set(pathOf(at), { ...this.notes.get(pathOf(at)), [field]: stored(value) });
  }

  async forget(at: Address): Promise<void> {
    this.notes.delete(pathOf(at));
    for (const [key] of this.keys.entries()) if (key.startsWith(pathOf(at))) this.keys.delete(key);
  }

  async record(at: Address, entry: NewEntry): Promise<void> {
    const id = String(++this.lastEntry);
    this.entries.set(id, { ...stored(entry), ...at, id, at: new Date(this.now()) });
  }

  async history({ workflow, entityId }: Address, { limit, before }: HistoryPage): Promise<HistoryEntry[]> {
    const matching = this.newest(workflow).filter((entry) => entry.entityId === entityId);
    return matching.filter(({ id }) => before === undefined || Number(id) < Number(before)).slice(0, limit);
  }

  async rejections(
    { workflow, prefix }: Rejections,
    limit: number,
    before: Cursor | undefined,
  ): Promise<HistoryEntry[]> {
    const refused = this.newest(workflow, prefix).filter(({ outcome }) => outcome === 'rejected');
    return refused.filter((entry) => !before || newestFirst(before, entry) < 0).slice(0, limit);
  }

  async countRejections(which: Rejections): Promise<number> {
    return (await this.rejections(which, Infinity, undefined)).length;
  }

  async arrivals({ workflow, state, entityIds }: ArrivalFilter): Promise<Arrival[]> {
    const wanted = entityIds && new Set(entityIds);
    const moves = this.newest(workflow).filter(
      (entry) => isMove(state, entry) && wanted?.has(entry.entityId) !== false,
    );
    const latest = new Map(moves.reverse().map((entry) => [entry.entityId, entry]));
    return [...latest.values()]
      .filter(({ to }) => to === state)
      .map(({ entityId, at, id }) => ({ entityId, at: at.getTime(), entry: Number(id) }));
  }

  async deleteEntries({ workflow, entityId, prefix, olderThan }: HistoryFilter, limit: number): Promise<number> {
    const old = this.newest(workflow, prefix).filter(({ at }) => at.getTime() <= this.now() - olderThan);
    const batch = old.filter((entry) => entityId === undefined || entry.entityId === entityId).slice(-limit);
    for (const { id } of batch) this.entries.delete(id);
    return batch.length;
  }

  private newest(workflow: string, prefix = ''): HistoryEntry[] {
    const entries = this.entries.entries().map(([, entry]) => entry);
    return entries.filter((entry) => entry.workflow === workflow && entry.entityId.startsWith(prefix)).reverse();
  }
}

function pathOf({ workflow, entityId }: Address): string {
  return JSON.stringify([workflow, entityId]);
}

/** A copy that accepts and refuses what the SQL journal does. */
function stored<Value>(value: Value): Value {
  return decodeValue(encodeRecord(value)) as Value;
}

function keepsItsLocks(scope: Scope): boolean {
  return ['open', 'committing'].includes(scope.owner().state);
}

function encloses(outer: Scope, inner: Scope | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, inner.parent));
}
