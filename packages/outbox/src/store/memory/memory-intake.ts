import { TransactionTimeoutError } from '@oncommit/core';
import type { Scope } from '@oncommit/core/internal';
import { within } from '@oncommit/resilience/internal';
import { State, type NewRow } from '../rows.js';
import type { Commit, Intake, Withdrawal } from '../store.js';
import { pairOf, type MemoryTable } from './memory-table.js';
import type { TransactionalMap } from './transactional-map.js';

export interface KnownId {
  readonly expiresAt: number;
  /** Resolves when the transaction that published it has ended. */
  readonly ended: Promise<void>;
}

export class MemoryIntake implements Intake {
  constructor(
    private readonly table: MemoryTable,
    private readonly ids: TransactionalMap<KnownId>,
    private readonly now: () => number,
  ) {}

  async time(): Promise<number> {
    return this.now();
  }

  async append(rows: readonly NewRow[], commit: Commit): Promise<void> {
    commit.onCommit(() => {
      const now = this.now();
      for (const row of rows) this.table.insert(row, now);
    });
  }

  async withdraw({ listener, key, name }: Withdrawal, commit: Commit): Promise<void> {
    commit.onCommit(() => {
      const delayed = [...this.table.line(listener, key, this.now() + 1)];
      for (const row of delayed) if (row.state === State.SCHEDULED && row.name === name) this.table.delete(row);
    });
  }

  async remember(name: string, id: string, duration: number, scope: Scope): Promise<boolean> {
    const entry = pairOf(name, id);
    for (let other = this.ids.pending(entry, scope); other?.value; other = this.ids.pending(entry, scope)) {
      const { label } = other.scope.transaction;
      await within(scope.database.waitTimeout, other.value.ended, () => {
        throw new TransactionTimeoutError(
          `${scope.label} waited too long for ${label}, which is publishing the same event id. ` +
            'Publish ids in the same order everywhere.',
        );
      });
    }
    const known = this.ids.get(entry, scope);
    if (known && known.expiresAt > this.now()) return false;

    const ended = new Promise<void>((resolve) => scope.store.afterCompletion(() => resolve()));
    this.ids.set(entry, { expiresAt: this.now() + duration, ended }, scope);
    return true;
  }

  async remembers(name: string, id: string, scope: Scope): Promise<boolean> {
    return (this.ids.get(pairOf(name, id), scope)?.expiresAt ?? 0) > this.now();
  }

  async forget(limit: number): Promise<number> {
    const now = this.now();
    return this.ids.purge(({ expiresAt }) => expiresAt <= now, limit);
  }
}
