import { ignore } from '@oncommit/resilience/internal';
import type { AdapterConnection, BeginOptions } from '../adapter/adapter-connection.js';
import type { Gate, ManualTransaction, OrmTransactionOptions, StatementOptions } from '../adapter/gate.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import { TransactionTimeoutError } from '../common/errors.js';
import type { Checkout } from '../connections/checkout.js';
import { TurnQueue } from '../connections/turn-queue.js';
import { Plan } from '../options/plan.js';
import { callObserverOn, connectionObserverOn, currentFrame, directGateOn, holdersAround } from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import { Transaction } from '../scopes/transaction.js';
import { inTenant } from '../tenancy/tenant-frames.js';
import type { TenantSetup } from '../tenancy/tenant-setup.js';
import { manage, ORM_LABEL, runCallback } from './orm-transactions.js';
import { runReentrant } from './reentrant.js';
import { ScopeGate } from './scope-gate.js';
import { inOwnTransaction } from './tenant-statement.js';

type Statement<T> = (connection: AdapterConnection) => Promise<T>;

const LABEL = 'A statement outside a transaction';

export interface AutocommitOptions {
  /** A transaction that is committing. Statements wait for it, and are refused if it fails. */
  readonly after?: Transaction | undefined;
  /** Each statement gives its connection back at once, so there is nothing to release. */
  readonly single?: boolean;
}

/**
 * Statements outside a transaction, where the ORM's pool cannot be left to itself: the connection is shared, a
 * suspended transaction holds another, a transaction that is committing must be waited for, a timeout may strike, or
 * a tenant's settings must be applied.
 */
export class AutocommitGate implements Gate {
  readonly transactional = false;
  readonly closed = false;
  readonly session = undefined;
  /** A pooled connection is kept until `release`, as the ORM would keep it: statements may share session state. */
  private kept: Promise<Checkout> | undefined;
  /** Under a tenant each statement is a transaction, so those on the kept connection take turns. */
  private readonly turns: TurnQueue | undefined;
  private latest: Checkout | undefined;
  /** Undefined also if the database needs nothing for a tenant. */
  private readonly tenant: string | undefined;

  constructor(
    private readonly database: Resource,
    private readonly options: AutocommitOptions = {},
  ) {
    this.tenant = database.tenantSetup && database.tenancy?.tenant;
    this.turns = this.tenant === undefined ? undefined : new TurnQueue(1);
  }

  get setsTenant(): boolean {
    return this.tenant !== undefined;
  }

  get refusal(): Error | undefined {
    const call = callObserverOn(currentFrame());
    if (call?.refusal) return call.refusal('A statement');
    // What runs inside a statement that began in time is part of it, and ends with it.
    return call?.signal?.aborted && !directGateOn(this.database) ? call.signal.reason : undefined;
  }

  async execute<T>(statement: Statement<T>, options?: StatementOptions): Promise<T> {
    const { database, refusal } = this;
    if (refusal) throw refusal;
    const direct = directGateOn(database);
    if (direct) return direct.execute(statement);
    this.assertSameTenant();
    const checkout = await this.checkOut();
    const reentrant = (connection: AdapterConnection): Promise<T> =>
      runReentrant(database, checkout, undefined, () => statement(connection));
    let broken = false;
    const assess = async (error: unknown): Promise<void> => {
      broken ||= checkout.failure !== undefined || (await checkout.connection.damageOf(error)) === 'connection';
    };
    const kind = options?.reentrant || options?.streaming ? 'yields' : 'statement';
    const plain = options?.reentrant ? reentrant : statement;
    const work = this.tenant === undefined ? plain : this.underTenant(checkout, plain, () => (broken = true));
    const send = (): Promise<T> => checkout.run(work, assess, kind);
    try {
      const call = options?.streaming ? undefined : callObserverOn(currentFrame());
      return await (call ? call.statement(checkout, send) : send());
    } finally {
      checkout.release(broken);
    }
  }

  async begin(options: BeginOptions = {}): Promise<ManualTransaction> {
    this.assertSameTenant();
    const origin = { frame: currentFrame(), after: this.options.after, checkOut: this.kept && (() => this.checkOut()) };
    const start = (): Transaction => new Transaction(this.database, new Plan(ORM_LABEL, options), origin);
    const transaction = this.tenant === undefined ? start() : inTenant(this.tenant, start);
    return manage(transaction, new ScopeGate(transaction));
  }

  transaction<T>(options: OrmTransactionOptions, work: (session: AdapterSession) => PromiseLike<T>): Promise<T> {
    return runCallback(this.database, options, work);
  }

  release(): void {
    const { turns } = this;
    if (!turns) return this.giveBack(false);
    // The last statement keeps its turn until `onEnd` has run.
    const inTurn = (): void => {
      this.giveBack(false);
      turns.pass();
    };
    const waiting = turns.take(this.database.waitTimeout, () => undefined);
    if (waiting) void waiting.then(inTurn);
    else inTurn();
  }

  private giveBack(broken: boolean): void {
    const giveBack = async (checkout: Checkout): Promise<void> => {
      await checkout.stop(broken ? 0 : Infinity);
      checkout.release(broken);
    };
    this.kept?.then(giveBack, ignore);
    this.kept = undefined;
  }

  /** An ORM's handle that is kept, such as a query runner, stays with the tenant that it was made under. */
  private assertSameTenant(): void {
    const { tenancy, tenantSetup } = this.database;
    if (tenantSetup) tenancy?.assertSame('A statement', { label: "the ORM's handle", tenant: this.tenant });
  }

  private underTenant<T>(checkout: Checkout, statement: Statement<T>, unusable: () => void): Statement<T> {
    const { database } = this;
    const setup = database.tenantSetup as TenantSetup;
    const enter = (): Promise<void> | undefined => setup.begin(checkout, {}, this.tenant as string);
    const begin = setup.callsUsersCode ? () => runReentrant(database, checkout, undefined, enter) : enter;
    return (connection) => inOwnTransaction(connection, { begin, statement: () => statement(connection), unusable });
  }

  private async checkOut(): Promise<Checkout> {
    const { database, options, turns } = this;
    if (options.after) await options.after.committed(LABEL);
    const frame = currentFrame();
    const request = { label: LABEL, around: holdersAround(frame), observer: connectionObserverOn(database, frame) };
    if (options.single || database.adapter.sharedConnection) return database.primary.checkOut(request);
    if (turns)
      await turns.take(database.waitTimeout, () => (this.latest?.kind === 'statement' ? undefined : stalled()));
    try {
      const kept = await (this.kept ??= database.primary.checkOut(request));
      return (this.latest = kept.share((broken) => {
        if (broken) this.giveBack(true);
        turns?.pass();
      }));
    } catch (error) {
      turns?.pass();
      throw error;
    }
  }
}

function stalled(): TransactionTimeoutError {
  return new TransactionTimeoutError(
    `${LABEL} waited too long for its ORM handle, on which a stream or a transaction is open. Use another handle.`,
  );
}
