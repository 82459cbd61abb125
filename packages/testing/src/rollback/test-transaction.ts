import {
  IllegalTransactionStateError,
  PoolExhaustedError,
  TransactionClosedError,
  type AdapterConnection,
} from '@oncommit/core';
import {
  Checkout,
  inTenant,
  TurnQueue,
  type CheckoutRequest,
  type Database,
  type Holder,
  type Pool,
} from '@oncommit/core/internal';
import { LocalSettings } from './local-settings.js';
import { asSavepoint } from './savepoint-connection.js';
import { TenantTurn } from './tenant-turn.js';

/** While a test runs, the adapter has one connection, which everything shares. */
const SHARED = { sharedConnection: true, poolSize: 1, hasReplicas: false, openSideConnection: undefined };

type PooledDatabase = Database & { readonly primary: Pool };

/** `onEnd` runs as the savepoint ends. Left until the release, it could come after a parent's next statement. */
class TestCheckout extends Checkout {
  override cleanWith(): void {}
}

/** It is gone if anything has ended the test's transaction. */
const START = 'test_start';

/**
 * One real transaction that takes in all work on a database, whatever context it comes from. The application's
 * transactions and plain statements take turns in it as savepoints, so core commits them and runs their listeners.
 */
export class TestTransaction {
  private readonly turns = new TurnQueue(1);
  /** A transaction's suspended children take turns inside its savepoint, once it has one. */
  private readonly innerTurns = new WeakMap<Holder, Promise<TurnQueue>>();
  private readonly restorers: (() => void)[];
  private borrowers = 0;
  private ended = false;

  private constructor(
    private readonly database: PooledDatabase,
    private readonly real: AdapterConnection,
    private readonly settings: LocalSettings | undefined,
  ) {
    this.restorers = [replace(database.adapter, SHARED), database.primary.divert((request) => this.checkOut(request))];
  }

  static async begin(database: PooledDatabase): Promise<TestTransaction> {
    const real = await inTenant(undefined, () => database.adapter.connect({ replica: false }));
    try {
      await real.begin({});
      const settings = database.adapter.dialect === 'postgres' ? await LocalSettings.of(real) : undefined;
      await real.savepoint(START);
      return new TestTransaction(database, real, settings);
    } catch (error) {
      real.release(true);
      throw error;
    }
  }

  /** Waits for the work that is under way, and undoes everything. It does so even if that wait fails. */
  async rollback(): Promise<void> {
    let broken = true;
    try {
      await this.turns.take(this.database.waitTimeout, () => this.stalled('The rollback after the test'));
      await this.real.rollbackToSavepoint(START).catch((cause) => Promise.reject(endedEarly(cause)));
      await this.real.rollback();
      broken = false;
    } finally {
      this.ended = true;
      this.turns.rejectWaiting(tooLate);
      for (const restore of this.restorers) restore();
      this.real.release(broken);
    }
  }

  private checkOut(request: CheckoutRequest): Promise<Checkout> {
    const inner = new TurnQueue(1);
    const checkingOut = this.borrow(request, inner);
    const granted = checkingOut.then(() => inner);
    granted.catch(() => undefined);
    if (request.holder) this.innerTurns.set(request.holder, granted);
    return checkingOut;
  }

  private async borrow({ label, around, holder }: CheckoutRequest, inner: TurnQueue): Promise<Checkout> {
    const { adapter, primary, waitTimeout, runtime, tenantSetup } = this.database;
    const parent = around.find((other) => other.pool === primary);
    const turns = (parent && (await this.innerTurns.get(parent))) ?? this.turns;
    await turns.take(waitTimeout, () => this.stalled(label));
    if (this.ended) throw tooLate();

    const { real, settings } = this;
    const pass = (): void => turns.pass();
    const tenant = holder ? holder.tenant : runtime.tenancy?.tenant;
    // A plain statement with no tenant has no end that its caller waits for, so it leaves its parent's settings alone.
    const isOwn = holder !== undefined || tenant !== undefined || !parent;
    const turn = isOwn ? new TenantTurn({ real, setup: tenantSetup, settings, tenant, parent }) : undefined;
    await turn?.start().catch((error) => Promise.reject(error).finally(pass));
    const ended = async (): Promise<void> => turn?.end();

    let childrenEnded: Promise<void> | undefined;
    const name = `test_${++this.borrowers}`;
    const connection = asSavepoint(this.real, {
      dialect: adapter.dialect,
      name,
      ended,
      notice: (statement) => settings?.notice(statement),
      childrenEnded: () => (childrenEnded ??= (async () => inner.take(waitTimeout, () => this.stalled(label)))()),
    });
    const terms = { label, parents: [], waitTimeout };
    if (holder) return new TestCheckout(connection, { ...terms, release: () => void ended().then(pass, pass) });

    // A plain statement that fails must not take the test's transaction with it.
    const finish = async (): Promise<void> => {
      try {
        await real.query('SELECT 1');
        await real.releaseSavepoint(name);
      } catch {
        await real.rollbackToSavepoint(name);
      }
    };
    const guarded = adapter.dialect === 'postgres';
    if (guarded) await real.savepoint(name);
    const release = (): void => void (guarded ? finish().then(ended) : ended()).then(pass, pass);
    return new TestCheckout(connection, { ...terms, release });
  }

  private stalled(label: string): PoolExhaustedError {
    return new PoolExhaustedError(
      `${label} waited ${this.database.waitTimeout} ms for the test's only connection. Under beginTest(), transactions ` +
        'take turns: look for one that never ends, and test concurrency without it.',
    );
  }
}

function endedEarly(cause: unknown): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    "The test's transaction ended before rollbackTest(), so its writes may be stored. On MySQL a schema change or " +
      'TRUNCATE commits it: delete rows with DELETE, or run this test without beginTest().',
    { cause },
  );
}

function tooLate(): TransactionClosedError {
  return new TransactionClosedError(
    'Work came after its test had been rolled back, and was refused. Await it in the test.',
  );
}

/** Shadows properties of one object. Returns what puts them back. */
function replace(target: object, values: Record<string, unknown>): () => void {
  const before = Object.keys(values).map((key) => [key, Object.getOwnPropertyDescriptor(target, key)] as const);
  for (const [key, value] of Object.entries(values)) Object.defineProperty(target, key, { value, configurable: true });
  return () => {
    for (const [key, descriptor] of before) {
      if (descriptor) Object.defineProperty(target, key, descriptor);
      else Reflect.deleteProperty(target, key);
    }
  };
}
