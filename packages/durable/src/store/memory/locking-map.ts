import { TransactionTimeoutError } from '@oncommit/core';
import type { Scope } from '@oncommit/core/internal';
import { TransactionalMap } from '@oncommit/outbox/internal';
import { within } from '@oncommit/resilience/internal';

interface Holder {
  readonly scope: Scope;
  readonly ended: Promise<void>;
}

/** A `TransactionalMap` whose writers take turns, as they do at a database's row. */
export class LockingMap<Value> {
  private readonly values = new TransactionalMap<Value>();
  private readonly holders = new Map<string, Holder>();

  get(key: string, scope: Scope | undefined): Value | undefined {
    return this.values.get(key, scope);
  }

  all(scope: Scope | undefined): Value[] {
    return this.values.entries(scope).map(([, value]) => value);
  }

  isLocked(key: string, scope: Scope | undefined): boolean {
    return this.otherHolder(key, scope) !== undefined;
  }

  /** Calls `use` in the same tick as it finds that no other transaction holds the key. */
  async inTurn<T>(key: string, scope: Scope | undefined, use: (value: Value | undefined) => T): Promise<T> {
    for (let other = this.otherHolder(key, scope); other; other = this.otherHolder(key, scope)) {
      const { label, database } = other.scope.transaction;
      await within(database.waitTimeout, other.ended, () => {
        throw new TransactionTimeoutError(
          `${scope?.label ?? 'A run'} waited too long for ${label}, which is changing the same run.`,
        );
      });
    }
    return use(this.get(key, scope));
  }

  /** `undefined` deletes. The caller has its turn. */
  set(key: string, value: Value | undefined, scope: Scope | undefined): void {
    if (scope) this.prepareHold(scope)(key);
    this.values.set(key, value, scope);
  }

  /** Returns what locks a key until the transaction ends. That can be called during its commit, when this no longer can. */
  prepareHold(scope: Scope): (key: string) => void {
    let held: string | undefined;
    const ended = new Promise<void>((resolve) =>
      scope.store.afterCompletion(() => {
        if (held !== undefined && this.holders.get(held)?.scope === scope) this.holders.delete(held);
        resolve();
      }),
    );
    return (key) => {
      const holder = this.holders.get((held = key));
      if (!holder || !isActive(holder.scope)) this.holders.set(key, { scope, ended });
    };
  }

  private otherHolder(key: string, scope: Scope | undefined): Holder | undefined {
    const holder = this.holders.get(key);
    return holder && isActive(holder.scope) && holder.scope.transaction !== scope?.transaction ? holder : undefined;
  }
}

function isActive({ undone, transaction }: Scope): boolean {
  return !undone && (transaction.state === 'open' || transaction.state === 'committing');
}
