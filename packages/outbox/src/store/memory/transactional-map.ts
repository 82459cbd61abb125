import { innermostScope, type Scope } from '@oncommit/core/internal';

interface Version<Value> {
  /** Undefined for a deletion. */
  readonly value: Value | undefined;
  /** Dropped once its transaction has ended, so that the map keeps no transaction alive. */
  scope: Scope | undefined;
}

/**
 * A map whose writes belong to a transaction: others see them when it commits, and a rollback undoes them, to a
 * savepoint too. `scope` defaults to the one that the running code is in, on any connection. It locks nothing.
 */
export class TransactionalMap<Value> {
  /** Oldest first. */
  private readonly versions = new Map<string, Version<Value>[]>();

  get(key: string, scope = currentScope()): Value | undefined {
    // A reader can get a database lock before the news of its last holder's commit has arrived, so a transaction that
    // is committing counts as committed. Where that would be wrong, ask `pending` first.
    const visible = ({ scope: writer }: Version<Value>): boolean =>
      writer?.transaction.state !== 'open' || writer.transaction === scope?.transaction;
    return this.liveVersions(key).findLast(visible)?.value;
  }

  /** The latest write to the key by another transaction that may still roll back. */
  pending(key: string, scope = currentScope()): { value: Value | undefined; scope: Scope } | undefined {
    const version = this.liveVersions(key).findLast(
      ({ scope: writer }) => writer && writer.transaction !== scope?.transaction,
    );
    return version?.scope && { value: version.value, scope: version.scope };
  }

  /** `undefined` deletes. */
  set(key: string, value: Value | undefined, scope = currentScope()): void {
    scope?.assertOpen('A write to a memory store');
    this.versions.set(key, [...this.liveVersions(key), { value, scope }]);
  }

  delete(key: string, scope = currentScope()): void {
    this.set(key, undefined, scope);
  }

  /** In the order in which the keys were first written. */
  entries(scope = currentScope()): [string, Value][] {
    const all = [...this.versions.keys()].map((key): [string, Value | undefined] => [key, this.get(key, scope)]);
    return all.filter((entry): entry is [string, Value] => entry[1] !== undefined);
  }

  /** Deletes at once up to `limit` expired values that no transaction is writing, and says how many. */
  purge(expired: (value: Value) => boolean, limit: number): number {
    let count = 0;
    for (const key of this.versions.keys()) {
      const versions = this.liveVersions(key);
      const value = versions.some(({ scope }) => scope) ? undefined : versions[0]?.value;
      if (value === undefined || !expired(value)) continue;
      this.versions.delete(key);
      if (++count >= limit) break;
    }
    return count;
  }

  /** Drops the versions that no one can see again, and returns the rest. */
  private liveVersions(key: string): Version<Value>[] {
    const live = this.versions.get(key)?.filter(({ scope }) => !scope?.undone) ?? [];
    for (const version of live) if (version.scope && hasEnded(version.scope)) version.scope = undefined;
    const lastCommitted = live.findLastIndex(({ scope }) => !scope);
    const kept = live.slice(Math.max(0, lastCommitted));
    if (kept.every(({ scope, value }) => !scope && value === undefined)) this.versions.delete(key);
    else this.versions.set(key, kept);
    return kept;
  }
}

function currentScope(): Scope | undefined {
  return innermostScope(() => true);
}

/** A commit whose answer was lost may have happened, so its writes stay. */
function hasEnded({ transaction }: Scope): boolean {
  return transaction.state === 'committed' || transaction.state === 'unknown';
}
