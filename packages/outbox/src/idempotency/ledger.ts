import type { Database, Scope } from '@oncommit/core/internal';
import { IdempotencyInProgressError } from '@oncommit/resilience';
import { assertSameInput, ignore, waitForKey } from '@oncommit/resilience/internal';
import { qualifyAs } from '../codec/tenant-text.js';
import { decodeValue, encodeValue } from '../codec/values.js';
import type { Settings } from '../options.js';
import type { IdempotencyKeys, Store } from '../store/store.js';
import type { KeyedCall } from './keyed-call.js';
import { failureOf, resultOf, type Outcome } from './outcome.js';

/** What a ledger uses of its outbox. */
export interface LedgerHost {
  readonly database: Pick<Database, 'runtime'>;
  readonly store: Pick<Store, 'idempotencyKeys'>;
  readonly settings: Pick<Settings, 'limits'>;
}

const ledgers = new WeakMap<LedgerHost, Ledger>();

/** The idempotent calls of one application. */
export class Ledger {
  /** The keys that calls in this process hold. Refusing a repeat here takes no connection, and SQLite has only one. */
  private readonly running = new Map<string, Scope>();

  private constructor(
    private readonly keys: IdempotencyKeys,
    private readonly limits: Settings['limits'],
    private readonly hasTenants: boolean,
  ) {}

  static of(host: LedgerHost): Ledger {
    let ledger = ledgers.get(host);
    const hasTenants = host.database.runtime.tenancy !== undefined;
    if (!ledger) ledgers.set(host, (ledger = new Ledger(host.store.idempotencyKeys, host.settings.limits, hasTenants)));
    return ledger;
  }

  /** Runs `work` in `scope` and stores its outcome there, unless the key has an outcome already. */
  async once(
    given: KeyedCall,
    scope: Scope,
    work: () => unknown,
    rollsBackOn: (error: unknown) => boolean,
  ): Promise<unknown> {
    const call = this.hasTenants ? { ...given, id: qualifyAs(scope.tenant, given.id) } : given;
    if (!call.waits && this.running.get(call.id)?.undone === false) throw new IdempotencyInProgressError();
    // A key from before `tenancy` counts for every tenant.
    const earlier = this.hasTenants ? await this.keys.read(given.id, scope) : undefined;
    const patience = call.waits ? scope.database.waitTimeout : 0;
    const stored = earlier ?? (await waitForKey(patience, () => this.keys.claim(call, scope)));
    if (stored !== 'claimed') {
      assertSameInput(stored.fingerprint, call.fingerprint);
      return call.replay(resultOf(decodeValue(stored.outcome) as Outcome));
    }

    this.running.set(call.id, scope);
    let result: unknown;
    try {
      result = await work();
    } catch (error) {
      if (!rollsBackOn(error)) await this.store(call, scope, () => failureOf(error)).catch(ignore);
      throw error;
    } finally {
      if (this.running.get(call.id) === scope) this.running.delete(call.id);
    }
    await this.store(call, scope, () => ({ result: call.record(result) }));
    return result;
  }

  /** Writes must not commit without their outcome, whatever the method's rollback rule says. */
  private async store(call: KeyedCall, scope: Scope, outcome: () => Outcome): Promise<void> {
    try {
      const { payloadBytes: maxBytes, payloadDepth: maxDepth } = this.limits;
      const text = encodeValue(outcome(), {
        what: `The outcome of an @Idempotent call in ${scope.label}`,
        maxBytes,
        maxDepth,
      });
      await this.keys.complete(call, text, scope);
    } catch (cause) {
      scope.markRollbackOnly({ reason: 'the outcome of an @Idempotent call could not be stored', cause });
      throw cause;
    }
  }
}
