import { setTimeout as pause } from 'node:timers/promises';
import { TransactionTimeoutError } from '@oncommit/core';
import type { Scope } from '@oncommit/core/internal';
import { decodeValue } from '@oncommit/outbox/internal';
import { quote } from '../errors.js';
import type { Address } from '../sql/dialect.js';
import type { HistoryEntry, NewEntry } from '../step/instance.js';
import { currentScope, ScopedMap } from '../stores/scoped-map.js';
import {
  encodeRecord,
  newestFirst,
  type HistoryFilter,
  type HistoryPage,
  type Journal,
  type Notes,
  type Cursor,
} from './journal.js';

/** The journal that goes with the outbox's memory store. */
export class MemoryJournal implements Journal {
  private readonly holders = new Map<string, Scope[]>();
  private readonly keys = new ScopedMap<true>();
  private readonly notes = new ScopedMap<Notes>();
  private readonly entries = new ScopedMap<HistoryEntry>();
  private lastEntry = 0;

  constructor(private readonly now: () => number) {}

  async lock(entityId: string): Promise<boolean> {
    const scope = currentScope() as Scope;
    const holders = (): Scope[] => this.holders.get(entityId)?.filter(holdsOn) ?? [];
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

  async claim(at: Address, key: string): Promise<boolean> {
    if (this.keys.get(pathOf(at) + key)) return false;
    this.keys.set(pathOf(at) + key, true);
    return true;
  }

  async release(at: Address, key: string): Promise<void> {
    this.keys.set(pathOf(at) + key, undefined);
  }

  async read(at: Address): Promise<Notes> {
    return stored(this.notes.get(pathOf(at)) ?? {});
  }

  async write<Field extends keyof Notes>(at: Address, field: Field, value: Notes[Field]): Promise<void> {
    this.notes.set(pathOf(at), { ...this.notes.get(pathOf(at)), [field]: stored(value) });
  }

  async forget(at: Address): Promise<void> {
    this.notes.set(pathOf(at), undefined);
    for (const [key] of this.keys.entries()) if (key.startsWith(pathOf(at))) this.keys.set(key, undefined);
  }

  async record(at: Address, entry: NewEntry): Promise<void> {
    const id = String(++this.lastEntry);
    this.entries.set(id, { ...stored(entry), ...at, id, at: new Date(this.now()) });
  }

  async history({ workflow, entityId }: Address, { limit, before }: HistoryPage): Promise<HistoryEntry[]> {
    const matching = this.newest(workflow).filter((entry) => entry.entityId === entityId);
    return matching.filter(({ id }) => before === undefined || Number(id) < Number(before)).slice(0, limit);
  }

  async rejections(workflow: string, limit: number, before: Cursor | undefined): Promise<HistoryEntry[]> {
    const refused = this.newest(workflow).filter(({ outcome }) => outcome === 'rejected');
    return refused.filter((entry) => !before || newestFirst(before, entry) < 0).slice(0, limit);
  }

  async deleteEntries({ workflow, entityId, olderThan }: HistoryFilter, limit: number): Promise<number> {
    const old = this.newest(workflow).filter(({ at }) => at.getTime() <= this.now() - olderThan);
    const batch = old.filter((entry) => entityId === undefined || entry.entityId === entityId).slice(-limit);
    for (const { id } of batch) this.entries.set(id, undefined);
    return batch.length;
  }

  private newest(workflow: string): HistoryEntry[] {
    const entries = this.entries.entries().map(([, entry]) => entry);
    return entries.filter((entry) => entry.workflow === workflow).reverse();
  }
}

function pathOf({ workflow, entityId }: Address): string {
  return JSON.stringify([workflow, entityId]);
}

/** A copy that accepts and refuses what the SQL journal does. */
function stored<Value>(value: Value): Value {
  return decodeValue(encodeRecord(value)) as Value;
}

function holdsOn(scope: Scope): boolean {
  return ['open', 'committing'].includes(scope.owner().state);
}

function encloses(outer: Scope, inner: Scope | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, inner.parent));
}
