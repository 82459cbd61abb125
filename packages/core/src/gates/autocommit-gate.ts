import { ignore } from '@oncommit/resilience/internal';
import type { AdapterConnection, BeginOptions } from '../adapter/adapter-connection.js';
import type { Gate, ManualTransaction, OrmTransactionOptions, StatementOptions } from '../adapter/gate.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import type { Checkout } from '../connections/checkout.js';
import { Plan } from '../options/plan.js';
import { callObserverOn, connectionObserverOn, currentFrame, directGateOn, holdersAround } from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import { Transaction } from '../scopes/transaction.js';
import { manage, ORM_LABEL, runCallback } from './orm-transactions.js';
import { runReentrant } from './reentrant.js';
import { ScopeGate } from './scope-gate.js';

const LABEL = 'A statement outside a transaction';

export interface AutocommitOptions {
  /** A transaction that is committing. Statements wait for it, and are refused if it fails. */
  readonly after?: Transaction | undefined;
  /** Each statement gives its connection back at once, so there is nothing to release. */
  readonly single?: boolean;
}

/**
 * Statements outside a transaction, where the ORM's pool cannot be left to itself: the connection is shared, a
 * suspended transaction holds another, a transaction that is committing must be waited for, or a timeout may strike.
 */
export class AutocommitGate implements Gate {
  readonly transactional = false;
  readonly closed = false;
  readonly session = undefined;
  /** A pooled connection is kept until `release`, as the ORM would keep it: statements may share session state. */
  private kept: Promise<Checkout> | undefined;

  constructor(
    private readonly database: Resource,
    private readonly options: AutocommitOptions = {},
  ) {}

  async execute<T>(statement: (connection: AdapterConnection) => Promise<T>, options?: StatementOptions): Promise<T> {
    const { database } = this;
    const direct = directGateOn(database);
    if (direct) return direct.execute(statement);
    const checkout = await this.checkOut();
    const reentrant = (connection: AdapterConnection): Promise<T> =>
      runReentrant(database, checkout, undefined, () => statement(connection));
    let broken = false;
    const assess = async (error: unknown): Promise<void> => {
      broken = checkout.failure !== undefined || (await checkout.connection.damageOf(error)) === 'connection';
    };
    const kind = options?.reentrant || options?.streaming ? 'yields' : 'statement';
    const send = (): Promise<T> => checkout.run(options?.reentrant ? reentrant : statement, assess, kind);
    try {
      const call = options?.streaming ? undefined : callObserverOn(currentFrame());
      return await (call ? call.statement(checkout, send) : send());
    } finally {
      checkout.release(broken);
    }
  }

  async begin(options: BeginOptions = {}): Promise<ManualTransaction> {
    const origin = { frame: currentFrame(), after: this.options.after, checkOut: this.kept && (() => this.checkOut()) };
    const transaction = new Transaction(this.database, new Plan(ORM_LABEL, options), origin);
    return manage(transaction, new ScopeGate(transaction));
  }

  transaction<T>(options: OrmTransactionOptions, work: (session: AdapterSession) => PromiseLike<T>): Promise<T> {
    return runCallback(this.database, options, work);
  }

  release(broken = false): void {
    const giveBack = async (checkout: Checkout): Promise<void> => {
      await checkout.stop(broken ? 0 : Infinity);
      checkout.release(broken);
    };
    this.kept?.then(giveBack, ignore);
    this.kept = undefined;
  }

  private async checkOut(): Promise<Checkout> {
    const { database, options } = this;
    if (options.after) await options.after.committed(LABEL);
    const frame = currentFrame();
    const request = { label: LABEL, around: holdersAround(frame), observer: connectionObserverOn(database, frame) };
    if (options.single || database.adapter.sharedConnection) return database.primary.checkOut(request);
    const kept = await (this.kept ??= database.primary.checkOut(request));
    return kept.share((broken) => broken && this.release(true));
  }
}
